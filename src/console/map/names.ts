import { clipped } from '../format.ts';
import { BOLD_FONT, FONT, type Frame, isStacked, leftOf, type Mark, write } from './picture.ts';

const MAX_NAMED = 250;

/**
 * A name that would cover another, or a marker, is left out. Of markers that lie on one another the
 * top one is named, with the number beneath it.
 */
export function drawNames(frame: Frame, marks: readonly Mark[]): void {
  const { context, palette, selected, highlighted } = frame;
  const first = marks.filter(({ entity }) => entity === selected);
  const others = marks.filter(
    ({ entity }) => entity !== selected && (highlighted?.has(entity.identity.node) ?? true),
  );
  const named = frame.names && others.length <= MAX_NAMED ? [...first, ...others.reverse()] : first;
  const taken: { left: number; right: number; y: number }[] = [];
  context.fillStyle = palette.ink;
  for (const mark of named) {
    const { entity, x, y, opacity } = mark;
    const stack = named.filter((each) => isStacked(each, mark));
    if (stack[0] !== mark) continue;
    const name = clipped(entity.identity.name, 28);
    const text = stack.length > 1 ? `${name} +${stack.length - 1}` : name;
    context.font = entity === selected ? BOLD_FONT : FONT;
    const left = leftOf(frame, text, x, entity === selected || highlighted ? 15 : 10);
    const right = left + context.measureText(text).width;
    const covers = (other: (typeof taken)[number]) =>
      Math.abs(other.y - y) < 12 && other.left < right && left < other.right;
    const hides = (other: Mark) => Math.abs(other.y - y) < 9 && other.x > left && other.x < right;
    if (entity !== selected && (taken.some(covers) || named.some(hides))) continue;
    taken.push({ left, right, y });
    context.globalAlpha = Math.max(opacity, 0.6);
    write(frame, text, left, y);
  }
}
