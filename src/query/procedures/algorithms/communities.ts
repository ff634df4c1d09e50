import { eWiseAdd, type Matrix } from '../../../algebra/index.ts';
import { findCommunities, labelPropagation } from '../../../algorithms/index.ts';
import { float } from '../../../core/index.ts';
import { type Algorithm, DIRECTED, UNDIRECTED, WEIGHT } from './algorithm.ts';
import { NODE_COLUMNS } from './scope.ts';

/** A neighbour that is linked both ways has two votes. */
function votesBothWays(a: Matrix): Matrix {
  return eWiseAdd('plus', a, a.transpose());
}

function byModularity(method: 'louvain' | 'leiden', description: string): Algorithm {
  return {
    name: method,
    description,
    options: [...UNDIRECTED, ...WEIGHT, 'resolution', 'seed'],
    columns: [...NODE_COLUMNS, 'community', 'modularity'],
    *run(call) {
      const { resolution = 1, seed = 0 } = call.options;
      const scope = yield* call.select();
      call.weights(scope, 'not negative');
      const a = scope.subgraph.matrix('both', 'plus');
      const { communities, modularity } = yield* findCommunities(a, { method, resolution, seed });
      yield* scope.rows((index) => [scope.id(communities[index]), float(modularity)]);
    },
  };
}

export const COMMUNITIES: readonly Algorithm[] = [
  {
    name: 'communityDetection',
    description:
      'Finds communities by label propagation: nodes side with most of their neighbours.',
    leading: ['maxIterations'],
    options: [...DIRECTED, 'ownVote'],
    columns: [...NODE_COLUMNS, 'community'],
    gpu: true,
    *run(call) {
      const { direction = 'both', maxIterations = 20, ownVote = true } = call.options;
      const scope = yield* call.select();
      const { subgraph } = scope;
      // A row names those whose labels come to it, against the way that they travel.
      const votes =
        direction === 'both'
          ? subgraph.simple('out').cached(votesBothWays)
          : subgraph.simple(direction).transpose();
      const labels = yield* call.compute(votes.count * Math.min(maxIterations, 20), (backend) =>
        labelPropagation(backend, votes, { maxIterations, ownVote }),
      );
      yield* scope.rows((index) => [scope.id(labels[index])]);
    },
  },
  byModularity('louvain', 'Finds communities of high modularity by the Louvain method.'),
  byModularity('leiden', 'Finds communities of high modularity, each of them connected.'),
];
