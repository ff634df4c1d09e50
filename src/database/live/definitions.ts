/** What a view or trigger must meet beyond its syntax. Checked in the statement that defines it. */
import { type Catalog, type DefinitionOf, OrreryError, type ValueMap } from '../../core/index.ts';
import { LiveQuery } from '../../live/index.ts';
import { didYouMean, type PreparedStatement, type QueryEngine } from '../../query/index.ts';

const NO_PARAMETERS: ValueMap = new Map();
const VIEW_OPTIONS = ['max_state_bytes', 'priority'];

export function liveQueryOf(
  engine: QueryEngine,
  text: string,
  parameters = NO_PARAMETERS,
): LiveQuery {
  const [statement, ...others] = engine.prepare(text).statements;
  if (statement === undefined || others.length > 0 || statement.analysis.statement.mode !== 'run') {
    throw new OrreryError(
      'INVALID_QUERY',
      'A live query is one statement, without EXPLAIN or PROFILE',
    );
  }
  return new LiveQuery(statement, parameters);
}

/** That of a LIVE statement, or of one that defines a view. Throws if it is not fit to be one. */
export function liveQueryIn(
  engine: QueryEngine,
  prepared: PreparedStatement,
  parameters: ValueMap,
): LiveQuery | undefined {
  const { statement } = prepared.analysis;
  if (statement.kind === 'query')
    return statement.live ? new LiveQuery(prepared, parameters) : undefined;
  if (statement.kind !== 'define' || statement.definition.kind !== 'view') return undefined;
  return liveQueryOf(engine, statement.definition.query);
}

export function viewNamed(name: string, catalog: Catalog): DefinitionOf<'view'> {
  const definition = catalog.get('view', name);
  if (definition) return definition;
  const near = didYouMean(
    name,
    catalog.all('view').map((view) => view.name),
  );
  throw new OrreryError('VIEW_NOT_FOUND', `There is no view '${name}'`, {
    field: name,
    suggestion: near && `Did you mean '${near}'?`,
  });
}

export function maxStateBytesOf({ options }: DefinitionOf<'view'>): number | undefined {
  return options?.max_state_bytes as number | undefined;
}

function checkOptions({ options = {} }: DefinitionOf<'view'>): void {
  for (const [field, value] of Object.entries(options)) {
    if (!VIEW_OPTIONS.includes(field)) {
      const suggestion = `The options are ${VIEW_OPTIONS.join(' and ')}.`;
      throw new OrreryError('INVALID_ARGUMENT', `A view has no option '${field}'`, {
        field,
        suggestion,
      });
    }
    if (typeof value === 'number' && (field === 'priority' || value > 0)) continue;
    const wanted = field === 'priority' ? 'a number' : 'a number above 0';
    throw new OrreryError('INVALID_ARGUMENT', `${field} must be ${wanted}, not ${value}`, {
      field,
    });
  }
}

/** Every view that a view reads must exist, and none may come round to itself. */
function checkReferences(engine: QueryEngine, before: Catalog, catalog: Catalog): void {
  const sound = new Set<string>();
  const visit = (name: string, readers: readonly string[]): void => {
    if (sound.has(name)) return;
    if (readers.includes(name)) {
      const circle = [...readers.slice(readers.indexOf(name)), name].join(' reads ');
      throw new OrreryError('INVALID_QUERY', `A view cannot read itself: ${circle}`);
    }
    if (!catalog.get('view', name) && before.get('view', name)) {
      throw new OrreryError(
        'INVALID_ARGUMENT',
        `The view '${name}' is in use by view '${readers.at(-1)}'`,
        {
          suggestion: 'Drop that view first.',
        },
      );
    }
    for (const read of liveQueryOf(engine, viewNamed(name, catalog).query).views)
      visit(read, [...readers, name]);
    sound.add(name);
  };
  for (const { name } of catalog.all('view')) visit(name, []);
}

function checkTrigger(
  engine: QueryEngine,
  { on, action }: DefinitionOf<'trigger'>,
  catalog: Catalog,
): void {
  if (!('query' in action)) return;
  const { parameters, procedures } = engine.prepare(action.query).statements[0].analysis;
  const given =
    'label' in on
      ? ['node', 'id', 'before']
      : ['row', ...liveQueryOf(engine, viewNamed(on.view, catalog).query).columns];
  const unknown = parameters.find((name) => !given.includes(name));
  if (unknown !== undefined) {
    throw new OrreryError('MISSING_PARAMETER', `This trigger has no value for $${unknown}`, {
      field: unknown,
      suggestion: `It is given ${given.map((name) => `$${name}`).join(', ')}.`,
    });
  }
  const committing = procedures.find((name) => engine.procedures.get(name.toLowerCase())?.writes);
  if (committing) throw new OrreryError('INVALID_QUERY', `A trigger cannot call ${committing}`);
}

export function checkDefinitions(engine: QueryEngine, before: Catalog, catalog: Catalog): void {
  const added = catalog.definitions.filter((each) => !before.definitions.includes(each));
  const dropped = before.definitions.filter((each) => !catalog.definitions.includes(each));
  if (![...added, ...dropped].some(({ kind }) => kind === 'view' || kind === 'trigger')) return;
  for (const definition of added) if (definition.kind === 'view') checkOptions(definition);
  checkReferences(engine, before, catalog);
  for (const trigger of catalog.all('trigger')) checkTrigger(engine, trigger, catalog);
}
