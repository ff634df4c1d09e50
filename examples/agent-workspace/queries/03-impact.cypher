MATCH chain = (file:File)-[:IMPORTS*1..3]->(:File {path: 'src/session.ts'})
RETURN file.path AS path, min(length(chain)) AS hops
ORDER BY hops
