import {
  type Catalog,
  type Definition,
  type ErrorCode,
  type GraphWriter,
  OrreryError,
} from '../../core/index.ts';
import { checkIndex } from '../../search/index.ts';
import { type Command, didYouMean } from '../parse/index.ts';

type Kind = Definition['kind'];

const MISSING_CODES: Partial<Record<Kind, ErrorCode>> = {
  index: 'INDEX_NOT_FOUND',
  view: 'VIEW_NOT_FOUND',
};

function nounFor(kind: Kind): string {
  return kind === 'decayPolicy' ? 'decay policy' : kind;
}

function missing(catalog: Catalog, kind: Kind, name: string): OrreryError {
  const names = catalog.all(kind).map((each) => each.name);
  const near = didYouMean(name, names);
  const code = MISSING_CODES[kind] ?? 'DEFINITION_NOT_FOUND';
  return new OrreryError(code, `There is no ${nounFor(kind)} named '${name}'`, {
    suggestion: near && `Did you mean '${near}'?`,
  });
}

/** What an index or constraint does, whatever it is called. */
function purposeOf(definition: Definition): string | undefined {
  if (definition.kind !== 'index' && definition.kind !== 'constraint') return undefined;
  const { element, tag, keys } = definition;
  const how = definition.kind === 'index' ? definition.method : definition.rule;
  return JSON.stringify([definition.kind, how, element, tag, keys]);
}

/** The definition that must exist for as long as this one does. */
function prerequisiteOf(definition: Definition): [Kind, string] | undefined {
  if (definition.kind === 'trigger' && 'view' in definition.on) return ['view', definition.on.view];
  if (definition.kind !== 'label' && definition.kind !== 'type') return undefined;
  return definition.decayPolicy === undefined ? undefined : ['decayPolicy', definition.decayPolicy];
}

function define(definition: Definition, catalog: Catalog, writer: GraphWriter): void {
  const needed = prerequisiteOf(definition);
  if (needed && !catalog.get(...needed)) throw missing(catalog, ...needed);
  if (definition.kind === 'index') checkIndex(definition);
  // A copy, since what is built for an index lasts as long as its definition, and plans are cached.
  writer.define({ ...definition });
}

function drop(kind: Kind, name: string, catalog: Catalog, writer: GraphWriter): void {
  const user = catalog.definitions.find((each) => {
    const needed = prerequisiteOf(each);
    return needed?.[0] === kind && needed[1] === name;
  });
  if (user) {
    const message = `The ${nounFor(kind)} '${name}' is in use by ${user.kind} '${user.name}'`;
    const suggestion = `Drop or alter that ${user.kind} first.`;
    throw new OrreryError('INVALID_ARGUMENT', message, { suggestion });
  }
  writer.drop(kind, name);
}

/** Runs a statement that changes the catalog. */
export function runCommand(command: Command, catalog: Catalog, writer: GraphWriter): void {
  switch (command.kind) {
    case 'define': {
      const { definition, ifExists } = command;
      const purpose = purposeOf(definition);
      const rival =
        catalog.get(definition.kind, definition.name) ??
        catalog.definitions.find((each) => purpose !== undefined && purposeOf(each) === purpose);
      if (rival && ifExists === 'skip') return;
      if (rival && (ifExists === 'fail' || rival.name !== definition.name)) {
        const message = `The ${nounFor(rival.kind)} '${rival.name}' already exists`;
        const same = rival.name === definition.name ? '' : ', and does the same';
        const suggestion = same
          ? 'Add IF NOT EXISTS, or drop that one first.'
          : 'Write CREATE OR REPLACE to change it, or add IF NOT EXISTS to keep it.';
        throw new OrreryError('DEFINITION_EXISTS', message + same, { suggestion });
      }
      define(definition, catalog, writer);
      return;
    }
    case 'drop': {
      const { target, name } = command;
      if (catalog.get(target, name)) drop(target, name, catalog, writer);
      else if (!command.ifExists) throw missing(catalog, target, name);
      return;
    }
    case 'dropIndexOn': {
      const { tag, keys } = command;
      const purpose = purposeOf({
        kind: 'index',
        name: '',
        method: 'range',
        element: 'node',
        tag,
        keys,
      });
      const index = catalog.all('index').find((each) => purposeOf(each) === purpose);
      if (index) writer.drop('index', index.name);
      else if (!command.ifExists) {
        throw new OrreryError(
          'INDEX_NOT_FOUND',
          `There is no index on :${tag}(${keys.join(', ')})`,
        );
      }
      return;
    }
    case 'alter': {
      const { target: kind, name } = command;
      const { fusionWindowMs, correlated, decayPolicy } = {
        ...catalog.get(kind, name),
        ...command.rules,
      };
      const rules = { fusionWindowMs, correlated, decayPolicy };
      if (Object.values(rules).every((rule) => rule === undefined)) writer.drop(kind, name);
      else define({ kind, name, ...rules }, catalog, writer);
    }
  }
}
