import { HALL, type Place, ZONES } from '../ingest/index.ts';
import type { Style } from './terminal.ts';

const COLUMNS = 72;
const ROWS = 12;
/** By which neighbours are wall too: left 1, right 2, above 4, below 8. */
const WALLS = ' ───│┘└┴│┐┌┬│┤├┼';

export interface Marker extends Place {
  readonly text: string;
  readonly style: Style;
}

/** The simulated hall from above, as lines of text. */
export function hallMap(
  markers: readonly Marker[],
  paint: (style: Style, text: string) => string,
): string[] {
  const columnOf = (x: number) => Math.round((x / HALL.width) * COLUMNS);
  const rowOf = (y: number) => ROWS - Math.round((y / HALL.depth) * ROWS);
  const boxes = ZONES.map(({ id, minX, minY, maxX, maxY }) => {
    return {
      id,
      left: columnOf(minX),
      right: columnOf(maxX),
      top: rowOf(maxY),
      bottom: rowOf(minY),
    };
  });
  const isWall = (row: number, column: number) =>
    boxes.some(({ left, right, top, bottom }) => {
      const within = column >= left && column <= right && row >= top && row <= bottom;
      return within && (column === left || column === right || row === top || row === bottom);
    });
  const wallAt = (row: number, column: number) => {
    if (!isWall(row, column)) return ' ';
    const neighbours = [
      [0, -1],
      [0, 1],
      [-1, 0],
      [1, 0],
    ].map(([down, right]) => isWall(row + down, column + right));
    return WALLS[neighbours.reduce((bits, wall, index) => bits | (Number(wall) << index), 0)];
  };
  const cells = Array.from({ length: ROWS + 1 }, (_, row) =>
    Array.from({ length: COLUMNS + 1 }, (_, column) => ({
      text: wallAt(row, column),
      style: 'dim' as Style,
    })),
  );
  const put = (row: number, column: number, text: string, style: Style) => {
    cells[row].splice(column, text.length, ...[...text].map((each) => ({ text: each, style })));
  };
  for (const { id, left, top } of boxes) put(top, left + 2, ` ${id} `, 'dim');

  for (const { x, y, text, style } of markers) {
    // Those who stand together, or by a wall, take the nearest room that is free.
    const spots = cells.flatMap((line, row) =>
      line.flatMap((_, column) => {
        const around = line.slice(Math.max(column - 1, 0), column + text.length + 1);
        const distance = Math.hypot(
          column + 0.5 - columnOf(x),
          2 * (row - ROWS + (y / HALL.depth) * ROWS),
        );
        return around.every((cell) => cell.text === ' ') ? { row, column, distance } : [];
      }),
    );
    const [nearest] = spots.sort((a, b) => a.distance - b.distance);
    put(nearest.row, nearest.column, text, style);
  }
  return cells.map((line) =>
    line.map(({ text, style }) => (text === ' ' ? text : paint(style, text))).join(''),
  );
}
