import type { Command } from './command.ts';

/** Every command, in the order of the help. Each is the default export of `commands/<name>.ts`. */
export const COMMANDS: Readonly<Record<string, string>> = {
  demo: 'Watch a simulated venue become a graph',
  ingest: 'Fold observations from files or Kafka into the graph',
  import: 'Load a table of nodes or a list of edges',
  produce: 'Publish a file of observations to Kafka',
  simulate: 'Write the reports of a simulated venue to a file or Kafka',
  'dead-letters': 'List the input that was rejected, and why',
  daemon: 'Serve one graph and one event bus to many processes',
  gpu: 'Show which WebGPU adapter the algorithms can use',
};

/** A command's code, and the libraries behind it, load only when it is asked for. */
export async function loadCommand(name: string): Promise<Command> {
  return (await import(`./commands/${name}.ts`)).default;
}
