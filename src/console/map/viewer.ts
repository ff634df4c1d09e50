import type { Selection } from '../state/place.ts';
import { selectionOf } from '../state/scene.ts';
import { Camera } from './camera.ts';
import { type GestureTarget, listenForGestures } from './gestures.ts';
import { paint } from './painter.ts';
import { isStacked, type Mark, type Picture, trace } from './picture.ts';
import { boundsOf } from './space.ts';

const PICK_RADIUS_PX = 16;
const MAX_LAYOUT_SCALE = 1.8;
/** Following zooms in until a claim this far from the fused position is clear of the marker. */
const FOLLOW_PX_PER_M = 90;

/** One canvas. It draws at most once a frame, and keeps all in view until the viewer takes over. */
export class Viewer implements GestureTarget {
  readonly camera = new Camera();
  readonly #context: CanvasRenderingContext2D;
  readonly #sizes = new ResizeObserver(() => this.#resize());
  #picture: Picture | undefined;
  #marks: readonly Mark[] = [];
  #frame = 0;
  #steering: 'fit' | 'keep in view' | 'by hand' = 'fit';

  constructor(
    private readonly canvas: HTMLCanvasElement,
    private readonly onPick: (chosen: Selection | undefined) => void,
  ) {
    this.#context = canvas.getContext('2d', { alpha: false }) as CanvasRenderingContext2D;
    this.#sizes.observe(canvas);
    listenForGestures(canvas, this);
  }

  show(picture: Picture): void {
    const last = this.#picture;
    this.#picture = picture;
    const isOtherWorld = picture.space.kind !== 'layout' && picture.scene !== last?.scene;
    const isReleased = last?.follows && !picture.follows;
    if (isOtherWorld || isReleased || picture.space !== last?.space) this.#steering = 'fit';
    if (picture.follows && !last?.follows) {
      const wanted = FOLLOW_PX_PER_M * picture.space.metresPerUnit(this.camera.v);
      this.camera.zoom(Math.min(Math.max(wanted / this.camera.scale, 1), 8) || 1);
    }
    this.#redraw();
  }

  moved(): void {
    this.#steering = 'by hand';
    this.#redraw();
  }

  zoom(factor: number): void {
    this.camera.zoom(factor);
    this.moved();
  }

  fit(): void {
    this.#steering = 'fit';
    this.#redraw();
  }

  /** Clicking the selected marker again goes on to the next of those beneath it. */
  click(x: number, y: number): void {
    const top = this.#markAt(x, y);
    const stack = this.#marks
      .flatMap((mark) => (top && isStacked(mark, top) ? mark.entity : []))
      .sort((a, b) => b.identity.node - a.identity.node);
    const selected = this.#picture?.selected;
    const at = selected ? stack.indexOf(selected) : -1;
    const entity = (at < 0 ? top?.entity : stack[(at + 1) % stack.length]) ?? this.#zoneAt(x, y);
    this.onPick(entity && selectionOf(entity.identity));
  }

  hover(x: number, y: number): void {
    const identity = this.#markAt(x, y)?.entity.identity;
    this.canvas.classList.toggle('pointing', identity !== undefined);
    this.canvas.title = identity ? [...identity.labels, identity.name].join(' ') : '';
  }

  close(): void {
    this.#sizes.disconnect();
    cancelAnimationFrame(this.#frame);
  }

  #markAt(x: number, y: number): Mark | undefined {
    let nearest: Mark | undefined;
    let least = PICK_RADIUS_PX;
    for (const mark of this.#marks) {
      const distance = Math.hypot(mark.x - x, mark.y - y);
      if (distance <= least) [nearest, least] = [mark, distance];
    }
    return nearest;
  }

  #zoneAt(x: number, y: number) {
    if (this.#picture === undefined) return undefined;
    const frame = { ...this.#picture, context: this.#context, camera: this.camera };
    const ratio = this.canvas.width / this.camera.width;
    return [...frame.scene.entities.values()].findLast(({ identity: { outline }, label }) => {
      if (outline === undefined || frame.hiddenLabels?.has(label)) return false;
      frame.context.beginPath();
      trace(frame, outline);
      return frame.context.isPointInPath(x * ratio, y * ratio);
    });
  }

  #resize(): void {
    const { canvas, camera } = this;
    if (canvas.clientWidth === 0 || canvas.clientHeight === 0) return;
    [camera.width, camera.height] = [canvas.clientWidth, canvas.clientHeight];
    canvas.width = Math.round(camera.width * devicePixelRatio);
    canvas.height = Math.round(camera.height * devicePixelRatio);
    if (this.#steering !== 'by hand') this.#steering = 'fit';
    this.#draw();
  }

  #redraw(): void {
    this.#frame ||= requestAnimationFrame(() => {
      this.#frame = 0;
      this.#draw();
    });
  }

  #draw(): void {
    if (this.#picture === undefined) return;
    this.#steer(this.#picture);
    this.#marks = paint({ ...this.#picture, context: this.#context, camera: this.camera });
  }

  #steer({ scene, space, selected, follows }: Picture): void {
    const { camera } = this;
    if (follows && selected && !Number.isNaN(space.uOf(selected))) {
      [camera.u, camera.v] = [space.uOf(selected), space.vOf(selected)];
      return;
    }
    if (this.#steering === 'by hand') return;
    const bounds = boundsOf(scene.entities.values(), space);
    if (bounds.isEmpty) return;
    if (space.kind === 'layout') camera.fit(bounds, MAX_LAYOUT_SCALE);
    else if (this.#steering === 'fit' || !camera.shows(bounds)) camera.fit(bounds);
    this.#steering = 'keep in view';
  }
}
