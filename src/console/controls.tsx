import type { ComponentChildren } from 'preact';
import type { Refusal } from './state/server.ts';

/** Strokes on a grid of 16. */
const ICONS = {
  play: 'M5 3l8 5-8 5z',
  pause: 'M5.5 3.5v9M10.5 3.5v9',
  back: 'M4 3.5v9M12 3.5L6.5 8l5.5 4.5z',
  on: 'M12 3.5v9M4 3.5L9.5 8 4 12.5z',
  plus: 'M8 3v10M3 8h10',
  minus: 'M3 8h10',
  fit: 'M2.5 6V2.5H6M10 2.5h3.5V6M13.5 10v3.5H10M6 13.5H2.5V10',
  close: 'M4 4l8 8M12 4l-8 8',
  theme: 'M8 2a6 6 0 100 12A6 6 0 008 2zv12M8 5l4-1M8 8l5.5-1.5M8 11l5.5-1.5',
  link: 'M6.5 9.5l3-3M7 4.5l1-1a3.2 3.2 0 014.5 4.5l-1 1M9 11.5l-1 1A3.2 3.2 0 013.5 8l1-1',
  done: 'M3 8.5l3.5 3.5L13 4.5',
};

interface IconButtonProps {
  readonly icon: keyof typeof ICONS;
  readonly label: string;
  /** Its key. */
  readonly hint?: string;
  readonly class?: string;
  onClick(): void;
}

export function IconButton({ icon, label, hint, class: extra = '', onClick }: IconButtonProps) {
  const title = hint ? `${label} (${hint})` : label;
  return (
    <button
      type="button"
      class={`icon ${extra}`}
      aria-label={label}
      title={title}
      onClick={onClick}
    >
      <svg viewBox="0 0 16 16" aria-hidden="true">
        <path d={ICONS[icon]} />
      </svg>
    </button>
  );
}

interface SegmentsProps<Name extends string> {
  readonly label: string;
  readonly options: Partial<Record<Name, string>>;
  readonly value: Name;
  onChange(name: Name): void;
}

/** A row of buttons, of which one is down. */
export function Segments<Name extends string>(props: SegmentsProps<Name>) {
  const { label, options, value, onChange } = props;
  return (
    <fieldset class="segments" aria-label={label}>
      {(Object.keys(options) as Name[]).map((name) => (
        <button
          key={name}
          type="button"
          aria-pressed={name === value}
          onClick={() => onChange(name)}
        >
          {options[name]}
        </button>
      ))}
    </fieldset>
  );
}

export function Check(props: { of: { value: boolean }; children: ComponentChildren }) {
  const toggle = () => {
    props.of.value = !props.of.value;
  };
  return (
    <label class="check">
      <input type="checkbox" checked={props.of.value} onChange={toggle} />
      {props.children}
    </label>
  );
}

export function Problem({ refusal }: { refusal: Refusal }) {
  return (
    <div class="problem" role="alert">
      <code>{refusal.code}</code>
      <p>{refusal.message}</p>
      {refusal.recovery_suggestion && <p class="quiet">{refusal.recovery_suggestion}</p>}
    </div>
  );
}

/** A column whose heading starts with `#` holds numbers, and is set to the right. */
export function Table(props: { label: string; columns: string[]; children: ComponentChildren }) {
  return (
    <table aria-label={props.label}>
      <thead>
        <tr>
          {props.columns.map((column) => (
            <th key={column} scope="col" class={column.startsWith('#') ? 'number' : undefined}>
              {column.replace(/^#/, '')}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>{props.children}</tbody>
    </table>
  );
}

export function Meter({ share }: { share: number }) {
  return (
    <span class="meter" aria-hidden="true">
      <span style={{ width: `${100 * Math.min(share, 1)}%` }} />
    </span>
  );
}
