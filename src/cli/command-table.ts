import type { Command } from './command.ts';

export const ROOT_SUMMARY =
  'Orrery folds sensor reports into a graph that answers, now or as of any moment';

/** Every command, in the order of the help. Each is the default export of `commands/<name>.ts`. */
export const COMMANDS: Readonly<Record<string, string>> = {
  demo: 'Watch a simulated venue become a graph',
  workspace: 'Make this folder a workspace, which every folder below it then uses',
  query: 'Run Cypher, or a colon command',
  watch: "Follow a query's rows as they change",
  ingest: 'Fold observations from files or Kafka into the graph',
  import: 'Load a table of nodes or a list of edges',
  produce: 'Publish a file of observations to Kafka',
  simulate: 'Write the reports of a simulated venue to a file or Kafka',
  'dead-letters': 'List the input that was rejected, and why',
  why: 'Show every claim on an entity, and which ones decided it',
  history: "List an entity's versions",
  diff: 'Show what differs between two seqs, or from a replay',
  changes: 'List what each seq changed, before and after',
  bisect: 'Find the first seq at which a query returns rows',
  replay: 'Project the same log under other rules into a new directory',
  export: 'Write the graph as JSON, CSV, GraphML or Cypher',
  snapshot: 'Save the graph, its claims and its schema to one portable file',
  restore: 'Replace the graph with a snapshot, keeping the past',
  checkpoint: 'Move the log into the history, so that opening is quick',
  backup: 'Copy a data directory, even while it is being written',
  verify: 'Replay the whole log and check it against the checkpoints',
  repair: 'Salvage a damaged data directory into a new one',
  daemon: 'Serve one graph and one event bus to many processes',
  ui: 'Open the console on a data directory: a map that can be wound back',
  worker: 'Join a fleet that shares the worlds of a Kafka topic',
  replica: "Follow a fleet's changelog, and serve reads and live views",
  fleet: 'Show who owns what in a fleet, or query all of its worlds',
  mcp: 'Serve the graph to chat clients over the Model Context Protocol',
  'agent-context': 'Describe the graph and the engine for a coding agent',
  status: 'Show what the graph holds, its rules, and how far it has read',
  doctor: 'Check the installation and the data directory',
  paths: 'Show which files are in use',
  gpu: 'Show which WebGPU adapter the algorithms can use',
  completion: 'Print a completion script for a shell',
};

/** A command's code, and the libraries behind it, load only when it is asked for. */
export async function loadCommand(name: string): Promise<Command> {
  return (await import(`./commands/${name}.ts`)).default;
}

/** Every command by name, after the program itself under the empty name. */
export async function loadAllCommands(): Promise<Map<string, Command>> {
  const commands = new Map<string, Command>([['', (await import('./root-command.ts')).default]]);
  for (const name of Object.keys(COMMANDS)) commands.set(name, await loadCommand(name));
  return commands;
}
