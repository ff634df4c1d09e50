/** What the page is looking at. The address holds all of it, so a link shows the same to another. */
import { computed, effect, signal } from '@preact/signals';

export type AxisName = 'seq' | 'time';

/** A seq, or an event time in epoch milliseconds. */
export interface Moment {
  readonly axis: AxisName;
  readonly at: number;
}

export type Selection = { readonly label: string; readonly id: string } | { readonly node: number };

export const TABS = ['inspector', 'query', 'compare', 'health'] as const;
export type Tab = (typeof TABS)[number];

/** Browsers refuse to rewrite the address many times a second. */
const ADDRESS_EVERY_MS = 350;

export const world = signal<string | undefined>(undefined);
/** Undefined is live. */
export const moment = signal<Moment | undefined>(undefined);
export const isLive = computed(() => moment.value === undefined);
export const axis = signal<AxisName>('seq');
/** The moment that the shown one is compared with. */
export const baseline = signal<Moment | undefined>(undefined);
export const selection = signal<Selection | undefined>(undefined);
/** The query that was last run. */
export const query = signal('');
export const queryIsLive = signal(false);
export const tab = signal<Tab>('inspector');

export function momentParams(given: Moment | undefined, prefix = ''): Record<string, number> {
  return given ? { [prefix + given.axis]: given.at } : {};
}

function momentIn(params: URLSearchParams, prefix: string): Moment | undefined {
  return (['seq', 'time'] as const)
    .map((name) => ({ axis: name, at: Number(params.get(prefix + name) || Number.NaN) }))
    .find(({ at }) => Number.isFinite(at));
}

function readAddress(): void {
  const params = new URLSearchParams(location.hash.slice(1));
  const [label, id, node] = ['label', 'id', 'node'].map((name) => params.get(name));
  world.value = params.get('world') ?? undefined;
  moment.value = momentIn(params, '');
  axis.value = moment.value?.axis ?? 'seq';
  baseline.value = momentIn(params, 'from_');
  if (label !== null && id !== null) selection.value = { label, id };
  else selection.value = /^\d+$/.test(node ?? '') ? { node: Number(node) } : undefined;
  query.value = params.get('q') ?? '';
  queryIsLive.value = params.has('live_query');
  tab.value = TABS.find((name) => name === params.get('tab')) ?? 'inspector';
}

export function paramsOf(fields: object): URLSearchParams {
  const given = Object.entries(fields).filter(([, value]) => value !== undefined);
  return new URLSearchParams(given.map(([name, value]) => [name, String(value)]));
}

/** The address of what is shown. It all follows the `#`, so no server logs a query. */
export function link(): string {
  const params = paramsOf({
    world: world.value,
    ...momentParams(moment.value),
    ...momentParams(baseline.value, 'from_'),
    ...selection.value,
    tab: tab.value === 'inspector' ? undefined : tab.value,
    q: query.value || undefined,
    live_query: queryIsLive.value ? 1 : undefined,
  });
  return `${location.origin}${location.pathname}${params.size > 0 ? `#${params}` : ''}`;
}

export function followAddress(): void {
  readAddress();
  addEventListener('hashchange', readAddress);
  let isDue = false;
  effect(() => {
    link();
    if (isDue) return;
    isDue = true;
    setTimeout(() => {
      isDue = false;
      history.replaceState(null, '', link());
    }, ADDRESS_EVERY_MS);
  });
}
