CALL algo.pageRank() YIELD nodeId, score
MATCH (file:File) WHERE id(file) = nodeId
RETURN file.path AS path, score
ORDER BY score DESC
