import { expect, test } from 'vitest';
import { seededRandom } from '../../src/algorithms/index.ts';
import { inMemory, live, rows } from './history.ts';

const SCHEMA = 'CREATE FULLTEXT INDEX t FOR (n:Item) ON EACH [n.title, n.body]';
const SEARCH =
  "CALL db.index.fulltext.queryNodes('t', $text) YIELD node, score RETURN node.k AS k, score";

function find(items: object[], text: string) {
  const load = 'UNWIND range(0, size($items) - 1) AS k CREATE (n:Item {k: k}) SET n += $items[k]';
  return rows(inMemory(`${SCHEMA}; ${load}`, { items }), SEARCH, { text }).map(({ k }) => k);
}

test('scores equal BM25 over a scan, through any history', () => {
  const random = seededRandom(5);
  const word = () => `w${Math.floor(random() ** 2 * 15)}`;
  const sentence = () => Array.from({ length: Math.floor(random() * 7) }, word).join(' ');
  live({
    random,
    schema: SCHEMA,
    size: 30,
    properties: () => ({ title: sentence(), body: random() < 0.2 ? 7 : sentence() }),
    check(database) {
      const asked = [word(), word()];
      const documents = rows(database, 'MATCH (n:Item) RETURN n.k AS k, n.title AS a, n.body AS b')
        .map(({ k, a, b }) => ({
          k,
          words: `${a} ${b}`.split(' ').filter((each) => each[0] === 'w'),
        }))
        .filter(({ words }) => words.length > 0);
      const mean = documents.flatMap(({ words }) => words).length / documents.length;
      const scoreOf = (words: string[], term: string) => {
        const holders = documents.filter((each) => each.words.includes(term)).length;
        const count = words.filter((each) => each === term).length;
        const idf = Math.log(1 + (documents.length - holders + 0.5) / (holders + 0.5));
        return (idf * count) / (count + 1.2 * (0.25 + (0.75 * words.length) / mean));
      };
      const expected = documents
        .map(({ k, words }) => [k, scoreOf(words, asked[0]) + scoreOf(words, asked[1])] as const)
        .flatMap(([k, score]) => (score > 0 ? [[k, expect.closeTo(score, 10)]] : []));
      const found = rows(database, SEARCH, { text: asked.join(' ') });
      const scores = found.map(({ score }) => Number(score));
      expect(scores).toEqual(scores.toSorted((a, b) => b - a));
      expect(Object.fromEntries(found.map(({ k, score }) => [k, score]))).toEqual(
        Object.fromEntries(expected),
      );
    },
  });
});

const NOTES = [
  { title: 'Red forklift', body: 'parked at dock four' },
  { title: 'Dock report', body: 'the forklift, red and rusty' },
  { title: 'Blue pallet', body: ['near the dock', 'red tape'] },
];

test.each([
  ['pallet rusty', [1, 2]],
  ['forklift AND rusty', [1]],
  ['+red +dock -forklift', [2]],
  ['dock NOT (pallet OR rusty)', [0]],
  ['"red forklift"', [0]],
  ['"dock red"', []],
  ['title:dock', [1]],
  ['title:(red blue)', [0, 2]],
  ['body:"red tape"', [2]],
  ['fork*', [0, 1]],
  ['palelt~1', [2]],
  ['plaelt~1', []],
  ['plaelt~ AND bleu~2', [2]],
  ['note: pallet? - !', [2]],
  ['\\(pallet', [2]],
  ['-pallet', []],
  ['', []],
  ['__proto__ constructor', []],
])('%s finds %j', (text, found) => {
  expect(find(NOTES, text).sort()).toEqual(found);
});

test('a boost changes the order', () => {
  expect([find(NOTES, 'pallet^5 rusty'), find(NOTES, 'pallet rusty^5')]).toEqual([
    [2, 1],
    [1, 2],
  ]);
});

test.each([
  ['Café Zürich', 'CAFE\u0301', 'caff'],
  ['Hauptstraße', 'HAUPTSTRASSE', 'haupt'],
  ['İstanbul', 'istanbul', 'stanbul'],
  ['ΟΔΌΣ', 'οδος', 'οδο'],
  ['ｆｕｌｌ ﬁle', 'full AND file', 'le'],
  ['Мой склад', 'МОЙ', 'мои'],
  ['東京タワーへ行く', '東京', '京都'],
  ['仓库里有3台AGV叉车', 'agv AND 叉车', '车叉'],
  ['창고에서 일한다', '창고', '고창'],
  ['किताब घर', 'किताब', 'कताब'],
  ['كِتَاب', 'كتاب', 'كتب'],
  ['ware\u00adhouse 🙂', 'warehouse', 'house'],
])('%s is found by %s and not by %s', (title, hit, miss) => {
  expect([find([{ title }], hit), find([{ title }], miss)]).toEqual([[0], []]);
});

test.each([
  ['"open', 'never closed at character 1'],
  ['(a b', 'ends where'],
  ['a) b', "misplaced ')' at character 2"],
  ['*ab', "misplaced '*'"],
  ['a*b', "misplaced '*'"],
  ['"a b"~3', "misplaced '~'"],
  ['title:[a TO c]', 'range'],
  ['('.repeat(40), 'nests more than 32'],
  ['a '.repeat(2000), 'more than 1024 terms'],
  ['a'.repeat(10_001), 'longer than 10000'],
])('bad search text %# is refused', (text, words) => {
  expect(() => find(NOTES, text)).toThrow(
    expect.objectContaining({ code: 'INVALID_ARGUMENT', message: expect.stringContaining(words) }),
  );
});

test('relationships are searched, a page at a time', () => {
  const database = inMemory(`CREATE FULLTEXT INDEX t FOR ()-[r:SAID]-() ON EACH [r.text];
    UNWIND ['stop', 'stop now', 'stop right now', 'go'] AS text CREATE ()-[:SAID {text: text}]->()`);
  const page = "CALL db.index.fulltext.queryRelationships('t', 'stop', {skip: 1, limit: 1})";
  expect(rows(database, page)).toMatchObject([
    { relationship: { properties: { text: 'stop now' } } },
  ]);
  expect(() => database.query(SEARCH, { text: 'stop' })).toThrow('no fulltext index of nodes');
  expect(() => inMemory(`${SCHEMA} OPTIONS {analyzer: 'english'}`)).toThrow('analyzer must be');
});
