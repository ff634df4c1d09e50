import { clipped } from '../format.ts';
import { BOLD_FONT, FONT, type Frame, isStacked, leftOf, type Mark, write } from './picture.ts';

const MAX_NAMED = 250;

interface Place {
  readonly left: number;
  readonly right: number;
  readonly y: number;
}

/** Best first. In a layout a name goes beneath, clear of the types that are written on the links. */
function placesFor(frame: Frame, { entity, x, y }: Mark, text: string): Place[] {
  const { width } = frame.context.measureText(text);
  const gap = entity === frame.selected || frame.highlighted ? 15 : 10;
  const at = (left: number, middle = y) => ({ left, right: left + width, y: middle });
  const beside = [false, true].map((before) => at(leftOf(frame, text, x, gap, before)));
  return frame.space.kind === 'layout' ? [at(x - width / 2, y + gap + 5), ...beside] : beside;
}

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
  const taken: Place[] = [];
  const isFree = ({ left, right, y }: Place) =>
    !taken.some(
      (other) => Math.abs(other.y - y) < 12 && other.left < right && left < other.right,
    ) && !named.some((other) => Math.abs(other.y - y) < 9 && other.x > left && other.x < right);
  context.fillStyle = palette.ink;
  for (const mark of named) {
    const { entity, opacity } = mark;
    const stack = named.filter((each) => isStacked(each, mark));
    if (stack[0] !== mark) continue;
    const name = clipped(entity.identity.name, 28);
    const text = stack.length > 1 ? `${name} +${stack.length - 1}` : name;
    context.font = entity === selected ? BOLD_FONT : FONT;
    const places = placesFor(frame, mark, text);
    const place = entity === selected ? places[0] : places.find(isFree);
    if (place === undefined) continue;
    taken.push(place);
    context.globalAlpha = Math.max(opacity, 0.6);
    write(frame, text, place.left, place.y);
  }
}
