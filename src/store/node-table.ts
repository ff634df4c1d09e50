import { PAGE_BITS, PAGE_MASK, PAGE_SIZE } from './page.ts';
import type { Queue } from './queue.ts';
import { Table } from './table.ts';

/** The relationships at one node. */
export class Links {
  /** Those that exist now. */
  readonly out: number[] = [];
  readonly in: number[] = [];
  /** The end node of each of `out`, so that a search for one stays within this array. */
  readonly outEnds: number[] = [];
  /** Those deleted within retained history, for reads of the past. */
  retired: Queue<{ id: number; offset: number }> | undefined = undefined;
  /** On a hub, `out` by end node. */
  byEnd: Map<number, number[]> | undefined = undefined;
  /** The journal offset of the last change. */
  changed = 0;
}

export class NodeTable extends Table<(Links | undefined)[]> {
  links(node: number): Links | undefined {
    return this.pages[node >> PAGE_BITS]?.extra[node & PAGE_MASK];
  }

  ensureLinks(node: number): Links {
    const { extra } = this.page(node);
    extra[node & PAGE_MASK] ??= new Links();
    return extra[node & PAGE_MASK] as Links;
  }

  /** How many relationship ends the node has now. */
  degree(node: number): number {
    const links = this.links(node);
    return links ? links.out.length + links.in.length : 0;
  }

  protected createExtra(): (Links | undefined)[] {
    return new Array(PAGE_SIZE);
  }

  protected existenceChanged(): void {}

  protected deletionExpired(node: number, gone: boolean): void {
    if (gone) this.page(node).extra[node & PAGE_MASK] = undefined;
  }
}
