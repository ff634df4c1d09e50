import type { Camera } from './camera.ts';

const CLICK_SLACK_PX = 5;
const KEY_PAN_PX = 60;
export const ZOOM_STEP = 1.5;

export interface GestureTarget {
  readonly camera: Camera;
  /** The viewer has moved the camera. */
  moved(): void;
  fit(): void;
  click(x: number, y: number): void;
  hover(x: number, y: number): void;
}

/** Dragging, pinching, the wheel and the keys. */
export function listenForGestures(canvas: HTMLCanvasElement, target: GestureTarget): void {
  const { camera } = target;
  const pointers = new Map<number, { x: number; y: number }>();
  let travelPx = 0;

  canvas.addEventListener('pointerdown', ({ pointerId, offsetX: x, offsetY: y }) => {
    canvas.setPointerCapture(pointerId);
    travelPx = pointers.size === 0 ? 0 : Infinity;
    pointers.set(pointerId, { x, y });
  });
  canvas.addEventListener('pointermove', ({ pointerId, offsetX: x, offsetY: y }) => {
    const last = pointers.get(pointerId);
    if (last === undefined) {
      target.hover(x, y);
      return;
    }
    travelPx += Math.hypot(x - last.x, y - last.y);
    pointers.set(pointerId, { x, y });
    if (travelPx <= CLICK_SLACK_PX) return;
    const [, pivot] = [...pointers].find(([id]) => id !== pointerId) ?? [];
    camera.pan((x - last.x) / pointers.size, (y - last.y) / pointers.size);
    if (pivot) {
      const gap = (from: typeof last) => Math.hypot(from.x - pivot.x, from.y - pivot.y) || 1;
      camera.zoom(gap({ x, y }) / gap(last), (x + pivot.x) / 2, (y + pivot.y) / 2);
    }
    target.moved();
  });
  canvas.addEventListener('pointerup', ({ pointerId, offsetX, offsetY }) => {
    if (pointers.delete(pointerId) && travelPx <= CLICK_SLACK_PX) target.click(offsetX, offsetY);
  });
  canvas.addEventListener('pointercancel', ({ pointerId }) => pointers.delete(pointerId));
  canvas.addEventListener('wheel', (event) => {
    event.preventDefault();
    // A touchpad's pinch comes as a wheel with Ctrl, in small steps.
    const rate = event.deltaMode === 0 ? (event.ctrlKey ? 0.01 : 0.002) : 0.05;
    camera.zoom(Math.exp(-event.deltaY * rate), event.offsetX, event.offsetY);
    target.moved();
  });

  const moves: Partial<Record<string, () => void>> = {
    ArrowLeft: () => camera.pan(KEY_PAN_PX, 0),
    ArrowRight: () => camera.pan(-KEY_PAN_PX, 0),
    ArrowUp: () => camera.pan(0, KEY_PAN_PX),
    ArrowDown: () => camera.pan(0, -KEY_PAN_PX),
    '+': () => camera.zoom(ZOOM_STEP),
    '=': () => camera.zoom(ZOOM_STEP),
    '-': () => camera.zoom(1 / ZOOM_STEP),
  };
  canvas.addEventListener('keydown', (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key === 'f') target.fit();
    const move = moves[event.key];
    if (move === undefined) return;
    event.preventDefault();
    move();
    target.moved();
  });
}
