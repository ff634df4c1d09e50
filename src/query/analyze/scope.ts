import type { StaticType } from './types.ts';

/** The variables in sight at one point of a query. */
export class Scope {
  /** The names that were looked up here and found further out, in order of first use. */
  readonly captured: string[] = [];
  private readonly seen = new Set<string>();
  private readonly own = new Map<string, StaticType>();

  constructor(private readonly outer?: Scope) {}

  lookup(name: string): StaticType | undefined {
    const own = this.own.get(name);
    if (own) return own;
    const found = this.outer?.lookup(name);
    if (found && !this.seen.has(name)) {
      this.seen.add(name);
      this.captured.push(name);
    }
    return found;
  }

  /** Unlike {@link lookup}, this is no use of the variable. */
  has(name: string): boolean {
    return this.own.has(name) || (this.outer?.has(name) ?? false);
  }

  owns(name: string): boolean {
    return this.own.has(name);
  }

  declare(name: string, type: StaticType): void {
    this.own.set(name, type);
  }

  ownNames(): string[] {
    return [...this.own.keys()];
  }

  names(): string[] {
    return [...new Set([...this.own.keys(), ...(this.outer?.names() ?? [])])];
  }
}
