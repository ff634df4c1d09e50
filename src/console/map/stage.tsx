import { effect } from '@preact/signals';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { IconButton } from '../controls.tsx';
import type { Selection } from '../state/place.ts';
import { ZOOM_STEP } from './gestures.ts';
import type { Picture } from './picture.ts';
import { Viewer } from './viewer.ts';

interface StageProps {
  readonly label: string;
  /** Runs as an effect: the canvas is drawn again when a signal that it reads changes. */
  picture(): Picture;
  onPick(chosen: Selection | undefined): void;
}

/** A canvas that pans and zooms. */
export function Stage({ label, picture, onPick }: StageProps) {
  const canvas = useRef<HTMLCanvasElement>(null);
  const viewer = useRef<Viewer | undefined>(undefined);
  useLayoutEffect(() => {
    const made = new Viewer(canvas.current as HTMLCanvasElement, onPick);
    viewer.current = made;
    const stop = effect(() => made.show(picture()));
    return () => {
      stop();
      made.close();
    };
  }, [picture, onPick]);
  const zoom = (factor: number) => () => viewer.current?.zoom(factor);
  return (
    <div class="stage">
      <canvas ref={canvas} tabIndex={0} aria-label={`${label}. Arrow keys pan, + and - zoom.`} />
      <div class="zoom card">
        <IconButton icon="plus" label="Zoom in" hint="+" onClick={zoom(ZOOM_STEP)} />
        <IconButton icon="minus" label="Zoom out" hint="-" onClick={zoom(1 / ZOOM_STEP)} />
        <IconButton icon="fit" label="Fit" hint="F" onClick={() => viewer.current?.fit()} />
      </div>
    </div>
  );
}
