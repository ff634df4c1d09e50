import { formatName } from '../../src/core/index.ts';
import { openInMemory } from '../../src/database/index.ts';

/** An empty database that applies captured changes through Cypher, as any consumer could. */
export class Follower {
  readonly database = openInMemory();
  readonly #ids = { node: new Map(), relationship: new Map() };

  /** `from` says whether to take the properties from `after` or from `literal`. */
  apply({ kind, before, after, literal }, from: 'values' | 'literal') {
    const ids = this.#ids[kind];
    const run = (query, parameters) => this.database.mutate(query, parameters).rows[0]?.get('id');
    const match = `MATCH ${kind === 'node' ? '(e)' : '()-[e]->()'} WHERE id(e) = $id`;
    if (after === null) return run(`${match} DELETE e`, { id: ids.get(before.id) });
    if (before === null && kind === 'node')
      ids.set(after.id, run('CREATE (e) RETURN id(e) AS id', {}));
    else if (before === null) {
      const ends = { start: this.#ids.node.get(after.start), end: this.#ids.node.get(after.end) };
      const create = `MATCH (a), (b) WHERE id(a) = $start AND id(b) = $end
        CREATE (a)-[e:${formatName(after.type)}]->(b) RETURN id(e) AS id`;
      ids.set(after.id, run(create, ends));
    }
    const clauses = [
      ...(before?.labels ?? []).map((label) => `REMOVE e:${formatName(label)}`),
      ...(after.labels ?? []).map((label) => `SET e:${formatName(label)}`),
      `SET e = ${from === 'values' ? '$properties' : literal}`,
    ];
    const properties = from === 'values' ? after.properties : null;
    return run(`${match} ${clauses.join(' ')}`, { id: ids.get(after.id), properties });
  }
}
