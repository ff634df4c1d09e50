import { Pace, type Task, valueAt } from '../../algebra/index.ts';
import { range, shuffled } from '../random.ts';
import { Links, type Network } from './network.ts';

export interface Search {
  readonly resolution: number;
  readonly random: () => number;
}

/** A gain below this share of a node's strength is rounding, and following it could go on for ever. */
const LEAST_GAIN = 1e-10;

/** Moves nodes to the community that gains most, revisiting those whose neighbours have moved. */
export function* moveNodes(network: Network, communities: Int32Array, search: Search): Task<void> {
  const { matrix, strengths, size } = network;
  const totals = network.strengthsOf(communities);
  const members = new Int32Array(size);
  for (const community of communities) members[community]++;
  const vacant = Array.from(members.keys()).filter((community) => members[community] === 0);
  const queue = shuffled(size, search.random);
  const queued = new Uint8Array(size).fill(1);
  const links = new Links(size);
  const pace = new Pace();

  for (let head = 0, waiting = size; waiting > 0; waiting--, head = (head + 1) % size) {
    const node = queue[head];
    const home = communities[node];
    queued[node] = 0;
    links.clear();
    links.addRow(matrix, node, communities, node);
    totals[home] -= strengths[node];
    members[home]--;

    const price = (search.resolution * strengths[node]) / network.total;
    let best = home;
    let bestGain = links.weights[home] - price * totals[home] + LEAST_GAIN * strengths[node];
    for (let at = 0; at < links.count; at++) {
      const community = links.groups[at];
      const gain = links.weights[community] - price * totals[community];
      if (gain <= bestGain) continue;
      best = community;
      bestGain = gain;
    }
    if (bestGain < 0 && members[home] > 0) best = vacant.pop() ?? home;

    communities[node] = best;
    totals[best] += strengths[node];
    members[best]++;
    if (members[home] === 0) vacant.push(home);
    for (let at = matrix.offsets[node]; best !== home && at < matrix.offsets[node + 1]; at++) {
      const other = matrix.indices[at];
      if (queued[other] || communities[other] === best) continue;
      queued[other] = 1;
      queue[(head + waiting++) % size] = other;
    }
    if (pace.due(10 + 3 * matrix.degree(node))) yield;
  }
}

/**
 * Leiden's refinement: within each community, lone nodes gather into parts that are well connected
 * to the rest of it. A part only grows along an edge, so it is connected.
 */
export function* refine(
  network: Network,
  communities: Int32Array,
  search: Search,
): Task<Int32Array> {
  const { matrix, strengths, size } = network;
  const scale = search.resolution / network.total;
  const communityTotals = network.strengthsOf(communities);
  const parts = range(size);
  const totals = strengths.slice();
  const lone = new Uint8Array(size).fill(1);
  const toRest = weightsToOwnCommunity(network, communities);
  const wellConnected = (part: number) =>
    toRest[part] >= scale * totals[part] * (communityTotals[communities[part]] - totals[part]);
  const links = new Links(size);
  const pace = new Pace();

  for (const node of shuffled(size, search.random)) {
    if (pace.due(10 + 3 * matrix.degree(node))) yield;
    if (!lone[node] || !wellConnected(node)) continue;
    links.clear();
    links.addRow(matrix, node, parts, node);
    let best = node;
    let bestGain = 0;
    for (let at = 0; at < links.count; at++) {
      const part = links.groups[at];
      if (communities[part] !== communities[node] || !wellConnected(part)) continue;
      const gain = links.weights[part] - scale * strengths[node] * totals[part];
      if (gain < bestGain) continue;
      best = part;
      bestGain = gain;
    }
    if (best === node) continue;
    parts[node] = best;
    lone[best] = 0;
    totals[best] += strengths[node];
    toRest[best] += toRest[node] - 2 * links.weights[best];
  }
  return parts;
}

function weightsToOwnCommunity({ matrix, size }: Network, communities: Int32Array): Float64Array {
  const weights = new Float64Array(size);
  for (let node = 0; node < size; node++) {
    for (let at = matrix.offsets[node]; at < matrix.offsets[node + 1]; at++) {
      const other = matrix.indices[at];
      if (other === node || communities[other] !== communities[node]) continue;
      weights[node] += valueAt(matrix, at);
    }
  }
  return weights;
}
