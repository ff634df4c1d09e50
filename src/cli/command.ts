import type { OptionTable, OptionValues } from './options.ts';
import type { Output } from './output.ts';
import type { Settings } from './settings.ts';

/** A word that follows the command's name. Subcommands are a first argument with `choices`. */
export interface Argument {
  /** As help shows it, such as `FILE`. */
  readonly name: string;
  readonly description: string;
  readonly optional?: boolean;
  /** Takes all the remaining words. */
  readonly repeated?: boolean;
  readonly choices?: readonly string[];
}

/** What every command is given. */
export interface Context {
  readonly settings: Settings;
  readonly out: Output;
  /** Runs when the command ends, however it ends; the last one registered runs first. */
  defer(cleanUp: () => unknown): void;
  /**
   * Aborts on SIGINT, on SIGTERM and when stdout is closed. Until this is called, and from the
   * second signal on, a signal ends the process at once.
   */
  stopSignal(): AbortSignal;
}

export interface Invocation<Options extends OptionTable = OptionTable> extends Context {
  /** Already checked against the command's `arguments`. */
  readonly args: readonly string[];
  readonly options: OptionValues<Options>;
}

/** The default export of `commands/<name>.ts`. Its one-line summary is in the command table. */
export interface Command<Options extends OptionTable = OptionTable> {
  /** Further sentences for the command's own help. */
  readonly details?: string;
  readonly arguments?: readonly Argument[];
  readonly options?: Options;
  /** Whole command lines, starting with `orrery`. */
  readonly examples: readonly string[];
  /**
   * The process ends when this settles. To fail, throw an `OrreryError`, which is printed and gives
   * the exit code; or return an exit code after printing a report.
   */
  run(invocation: Invocation<Options>): Promise<number | undefined> | Promise<void> | number | void;
}

/** Gives `run` the types of the declared options. */
export function defineCommand<const Options extends OptionTable>(
  command: Command<Options>,
): Command<Options> {
  return command;
}

/** The shell's exit code for a program that SIGINT ended. */
export const INTERRUPTED = 130;
