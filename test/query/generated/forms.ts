export type Kind =
  | 'int'
  | 'float'
  | 'text'
  | 'bool'
  | 'ints'
  | 'texts'
  | 'map'
  | 'date'
  | 'moment'
  | 'span'
  | 'any'
  | 'node'
  | 'rel'
  | 'rels'
  | 'path';

export const VALUE_KINDS: readonly Kind[] = [
  'int',
  'int',
  'float',
  'text',
  'bool',
  'ints',
  'texts',
  'map',
  'any',
];

export function lines(text: string): string[] {
  return text.trim().split(/\s*(?:\n|¦)\s*/);
}

/**
 * The grammar of expressions, a form to a line or between ¦ signs. `«kind»` is an expression, and
 * `«x:kind»` one that may use the integer x. `‹a,b›` is one of those choices. No form depends on the
 * order of rows, or on ids.
 */
export const LEAVES: Partial<Record<Kind, string[]>> = {
  int: lines('0 ¦ 1 ¦ 2 ¦ 3 ¦ -1 ¦ 7 ¦ «node».k ¦ «node».i ¦ «node».i ¦ «rel».w ¦ «rel».k'),
  float: lines('0.5 ¦ 1.0 ¦ -2.25 ¦ 2.5 ¦ 1e3 ¦ «node».f'),
  text: lines("'' ¦ 'a' ¦ 'ab' ¦ 'B' ¦ ' a b ' ¦ '12' ¦ 'é' ¦ «node».s ¦ «node».s"),
  bool: lines('true ¦ false ¦ «node».b ¦ «node»:‹A,B,C› ¦ «node».i ‹=,<,>=,<>› ‹1,2›'),
  ints: lines('[1, 2, 3] ¦ [2, 2] ¦ [0] ¦ [1, null] ¦ range(1, 0) ¦ «node».l'),
  texts: lines("['a', 'b'] ¦ ['ab'] ¦ ['', null]"),
  map: lines("{} ¦ {a: 1} ¦ {a: 1.0, b: 'a'} ¦ {a: null}"),
  date: lines(
    "coalesce(«node».d, date('2020-01-01')) ¦ date(‹'2020-01-31','2020-02-29','1999-12-31','2020-W53-1','2023-100'›) ¦ date('2024-03-31')",
  ),
  moment: lines(`
    datetime('2021-03-28T01:30:00[Europe/Berlin]') ¦ datetime('2020-02-29T23:59:59.5-05:00')
    datetime('2021-10-31T02:30:00+02:00[Europe/Berlin]') ¦ datetime('1969-12-31T12:00Z')`),
  span: lines(
    "duration(‹'P1M','P1Y2M3D','PT36H','PT0.5S','P-10D','P1DT-1H'›) ¦ duration({weeks: 1.5})",
  ),
  any: lines("null ¦ «node».m ¦ «node».m ¦ 1 ¦ 1.0 ¦ 'a' ¦ true ¦ [1] ¦ [1, 'a']"),
};

export const FORMS: Partial<Record<Kind, string[]>> = {
  int: lines(`
    «int» ‹+,-,*› «int» ¦ («int» ‹+,-,*› «int») ¦ («int») ‹/,%› ‹2,3,-2› ¦ -(«int») ¦ ‹abs,sign›(«int»)
    size(«ints») ¦ size(«text») ¦ size(«texts») ¦ ‹head,last›(«ints») ¦ («ints»)[‹0,1,-1,5›]
    toInteger(«float») ¦ toInteger(«text») ¦ toInteger(«bool») ¦ coalesce(«int», «int»)
    CASE WHEN «bool» THEN «int» ELSE «int» END ¦ CASE «int» WHEN «int» THEN «int» END
    CASE «int» WHEN 0, 1 THEN «int» WHEN > 2 THEN 5 WHEN IS NULL THEN 6 END ¦ nullIf(«int», «int»)
    reduce(total = 0, x IN «ints» | total + «x:int») ¦ length(«path») ¦ size(«rels»)
    size(‹labels,keys›(«node»)) ¦ ‹startNode,endNode›(«rel»).k ¦ ‹last,head›(nodes(«path»)).k
    COUNT { «pattern» } ¦ size([«pattern» | 1]) ¦ COUNT { MATCH «pattern» RETURN DISTINCT «bool» AS c }
    («date»).‹year,week,dayOfWeek,ordinalDay,quarter› ¦ («moment»).‹hour,offsetMinutes,day›
    («span»).‹days,months,minutesOfHour› ¦ size([p = «pattern» WHERE length(p) > 0 | p])
    COUNT { MATCH «pattern» WHERE «bool» UNION MATCH «pattern» } ¦ size(relationships(«path»))
    COUNT { UNWIND «ints» AS x WITH x WHERE «x:bool» RETURN x SKIP 1 } ¦ («ints»)[«int»]
    CASE WHEN «bool» THEN COUNT { «pattern» } WHEN EXISTS { «pattern» } THEN -1 END
    head(COLLECT { OPTIONAL MATCH («node»)-[e]-(q) WHERE «bool» RETURN e.w * q.k AS v ORDER BY v })
    coalesce(«int», size([x IN «ints» WHERE «x:bool»]), 0) ¦ toIntegerOrNull(«any»)`),
  float: lines(`
    «float» ‹+,-,*› «float» ¦ («float» ‹+,-,*› «int») ¦ («float») ‹/,%› ‹2,0.5› ¦ toFloat(«int»)
    toFloat(«text») ¦ ‹floor,ceil,round,abs›(«float») ¦ round(«float», 1) ¦ («int») ^ 2
    coalesce(«float», «float»)`),
  text: lines(`
    («text» + «text») ¦ («text» + («int»)) ¦ («text» || «text») ¦ toString(«int») ¦ toString(«bool»)
    ‹toUpper,toLower,trim,ltrim,rtrim,reverse›(«text») ¦ ‹left,right›(«text», ‹0,1,5›) ¦ type(«rel»)
    substring(«text», ‹0,1,9›) ¦ substring(«text», 1, 1) ¦ replace(«text», ‹'a','b'›, «text»)
    head(«texts») ¦ CASE WHEN «bool» THEN «text» END ¦ toString(«date») ¦ toString(«span»)
    toString(«moment») ¦ toString(«float») ¦ toString(‹time,localtime,localdatetime›(«moment»))
    reduce(joined = '', x IN «ints» | joined + «x:text») ¦ type(last(relationships(«path»)))
    toString(point({x: «int», y: «float»})) ¦ toStringOrNull(«any») ¦ («moment»).timezone
    toString(«node».d + «span»)`),
  bool: lines(`
    («bool» ‹AND,OR,XOR› «bool») ¦ («bool» ‹AND,OR› «bool» ‹AND,OR› «bool») ¦ (NOT «bool»)
    («int» ‹=,<>,<,<=,>,>=› «int») ¦ («int» ‹=,<,>› «float») ¦ («text» ‹=,<,>=› «text»)
    («int» < «int» <= «int») ¦ («any» ‹=,<>,<,>=› «any») ¦ («ints» ‹=,<,>› «ints») ¦ («map» = «map»)
    («any» IS NULL) ¦ («int» IS NOT NULL) ¦ («int» IN «ints») ¦ («any» IN [«any», «any»])
    («text» ‹STARTS,ENDS› WITH «text») ¦ («text» CONTAINS «text») ¦ («text» =~ ‹'a.*','(?i)b','[0-9]+'›)
    ‹all,any,none,single›(x IN «ints» WHERE «x:bool») ¦ isEmpty(«ints») ¦ («node» ‹=,<>› «node»)
    («node»:‹A|B,A&B,!A,%,!%,(A|B)&!C›) ¦ («rel»:‹R,S,R|S›) ¦ («node» IN nodes(«path»))
    EXISTS { «pattern» } ¦ EXISTS { MATCH «pattern» WHERE «bool» } ¦ exists(«pattern»)
    («any» IS :: ‹INTEGER,FLOAT,STRING,LIST<INTEGER>,BOOLEAN!›) ¦ all(r IN «rels» WHERE r.w > 0)
    («date» ‹<,=› «date») ¦ («moment» ‹<,=› «moment») ¦ («span» = «span»)
    («path» ‹=,<>› «path») ¦ («rel» IN «rels») ¦ («rel» ‹=,<>› «rel») ¦ («node» IS NULL)
    (startNode(«rel») = «node») ¦ ‹all,none,single›(n IN nodes(«path») WHERE n‹:A,.i > 0,.b›)
    none(r IN relationships(«path») WHERE any(x IN «ints» WHERE x = r.w)) ¦ («node».i IN «ints»)
    («node».‹i,m,l› = «any») ¦ («node».m IN [«any», 1]) ¦ (NOT EXISTS { «pattern» } OR «bool»)
    (point.distance(point({x: «node».k, y: «node».f}), point({x: 1, y: 0})) < ‹1,2.5›)`),
  ints: lines(`
    [«int», «int»] ¦ («ints» + «ints») ¦ ([1] + coalesce(«int», 0)) ¦ range(0, ‹2,5›, ‹1,2›)
    ‹tail,reverse›(«ints» + []) ¦ («ints»)[‹1..,..2,-2..,1..-1,3..1›] ¦ [x IN «ints» WHERE «x:bool»]
    [x IN «ints» | «x:int»] ¦ [n IN nodes(«path») | n.k] ¦ [r IN «rels» | r.w]
    COLLECT { MATCH (q:‹A,B›) WHERE q.i ‹<,=› «int» RETURN q.k ORDER BY q.k }
    COLLECT { MATCH («node»)-[*1..2]-(q) RETURN DISTINCT q.k ORDER BY q.k DESC LIMIT 2 }
    toIntegerList([«any», «text»]) ¦ («ints»)[«int»..«int»] ¦ [x IN «ints» | size([y IN «ints» WHERE y < x])]`),
  texts: lines("[«text», «text»] ¦ split(«text», ‹' ','a'›) ¦ [x IN «ints» | toString(x)]"),
  map: lines('{a: «any», b: «int»} ¦ properties(«node») ¦ «node» {.i, .s, z: «int»} ¦ «rel» {.*}'),
  date: lines(`
    («date» ‹+,-› «span») ¦ date(«moment») ¦ date.truncate(‹'month','week','quarter','year'›, «date»)`),
  moment: lines(`
    («moment» ‹+,-› «span») ¦ datetime.truncate(‹'day','hour','week'›, «moment»)
    datetime({datetime: «moment», timezone: ‹'Asia/Tokyo','-03:30'›})`),
  span: lines(`
    («span» ‹+,-› «span») ¦ («span» ‹*,/› ‹2,4,0.5›) ¦ duration.‹between,inDays,inMonths›(«date», «date»)
    duration.‹between,inSeconds,inDays›(«moment», «moment»)`),
  any: lines(`
    coalesce(«any», «int») ¦ coalesce(«any», «text») ¦ [«any», «float»][‹0,1›] ¦ («map»).a
    [«any», «any»] ¦ («map»)[‹'a','i'›]`),
};
