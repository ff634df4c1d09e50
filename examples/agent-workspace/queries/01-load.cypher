UNWIND [
  ['src/server.ts', 'src/routes.ts'],
  ['src/server.ts', 'src/config.ts'],
  ['src/routes.ts', 'src/session.ts'],
  ['src/routes.ts', 'src/config.ts'],
  ['src/session.ts', 'src/config.ts']
] AS pair
MERGE (importer:File {path: pair[0]})
MERGE (imported:File {path: pair[1]})
MERGE (importer)-[:IMPORTS]->(imported)
