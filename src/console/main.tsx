import { render } from 'preact';
import { followFloorPlan } from './map/floor-plan.tsx';
import { WorldMap } from './map/map.tsx';
import { Header } from './panels/header.tsx';
import { Notice } from './panels/notice.tsx';
import { Side } from './panels/side.tsx';
import { followWorlds } from './panels/worlds.tsx';
import { followQuery } from './query/run.ts';
import { onShortcut } from './shortcuts.ts';
import { followSelection } from './state/entity.ts';
import { startFeed } from './state/feed.ts';
import { followAddress } from './state/place.ts';
import { followTheme } from './theme.ts';
import { Timeline } from './timeline/timeline.tsx';
import { startTransport } from './timeline/transport.ts';
import './styles/base.css';
import './styles/layout.css';
import './styles/panels.css';
import './styles/query.css';

followTheme();
followAddress();
startFeed();
startTransport();
followSelection();
followQuery();
followWorlds();
followFloorPlan();
addEventListener('keydown', onShortcut);

render(
  <>
    <Header />
    <main>
      <section class="map" aria-label="World">
        <WorldMap />
        <div class="notices" aria-live="polite">
          <Notice />
        </div>
      </section>
      <Timeline />
      <Side />
    </main>
  </>,
  document.body,
);
