import { computed, effect, signal } from '@preact/signals';
import { recall, remember } from './state/storage.ts';

const prefersDark = matchMedia('(prefers-color-scheme: dark)');
const systemIsDark = signal(prefersDark.matches);
const chosenDark = signal(recall<boolean>('dark'));
const isDark = computed(() => chosenDark.value ?? systemIsDark.value);

const LIGHT = {
  ground: '#f7f8fb',
  grid: '#e6e9f0',
  ink: '#1a2233',
  quiet: '#586379',
  accent: '#b45309',
  wrong: '#c62a3c',
  series: ['#2563eb', '#d9620a', '#0d8a74', '#a435c9', '#c2275e', '#5f7d0c', '#0b80a8', '#7a5c3c'],
};
const DARK: typeof LIGHT = {
  ground: '#0d111a',
  grid: '#182030',
  ink: '#e6ebf5',
  quiet: '#97a3ba',
  accent: '#fbbf24',
  wrong: '#ff7b88',
  series: ['#60a5fa', '#fb923c', '#2dd4bf', '#d58cf7', '#f97fae', '#b0d84a', '#56cdf0', '#c9a882'],
};

/** The canvas's colours. Those of the rest of the page are in the style sheet. */
export type Palette = typeof LIGHT;
export const palette = computed(() => (isDark.value ? DARK : LIGHT));

const seriesOfLabel = new Map<string, number>();

export function colourOf(label: string, { series }: Palette): string {
  const index = seriesOfLabel.get(label) ?? seriesOfLabel.size;
  seriesOfLabel.set(label, index);
  return series[index % series.length];
}

/** Gives out the colours anew, in this order. */
export function orderColours(labels: readonly string[]): void {
  seriesOfLabel.clear();
  for (const label of labels) seriesOfLabel.set(label, seriesOfLabel.size);
}

export function toggleTheme(): void {
  const dark = !isDark.value;
  chosenDark.value = dark === systemIsDark.value ? undefined : dark;
  remember('dark', chosenDark.value);
}

export function followTheme(): void {
  prefersDark.addEventListener('change', ({ matches }) => {
    systemIsDark.value = matches;
  });
  effect(() => {
    document.documentElement.dataset.theme = isDark.value ? 'dark' : 'light';
  });
}
