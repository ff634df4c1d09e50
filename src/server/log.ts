export interface Log {
  /** Lifecycle. */
  info(text: string): void;
  /** Trouble that the process outlives. */
  warn(text: string): void;
  /** Trouble that ends the process. */
  error(text: string): void;
}

const MAX_LINE_LENGTH = 2000;

/** Text from outside cannot start a line of its own, or steer a terminal. */
function oneLine(text: string): string {
  const code = (character: string) => character.charCodeAt(0).toString(16).padStart(4, '0');
  return text.slice(0, MAX_LINE_LENGTH).replace(/[\p{Cc}\u2028\u2029]/gu, (c) => `\\u${code(c)}`);
}

/** Writes lines such as `2026-05-11T13:45:23Z INFO  orrery-daemon: …`. */
export function createLog(write: (line: string) => void, name = 'orrery-daemon'): Log {
  const at = (level: string) => (text: string) => {
    const time = `${new Date().toISOString().slice(0, 19)}Z`;
    write(`${time} ${level.padEnd(5)} ${name}: ${oneLine(text)}\n`);
  };
  return { info: at('INFO'), warn: at('WARN'), error: at('ERROR') };
}
