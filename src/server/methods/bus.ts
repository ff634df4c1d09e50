import type { Bus } from '../../bus/index.ts';
import type { Method } from '../rpc/method.ts';
import type { BusCounters } from './bus-shapes.ts';
import { checkpointMethod, type Folders } from './checkpoint.ts';
import { consumerMethods } from './consumer.ts';
import { groupMethods } from './group.ts';
import { parkedMethods } from './parked.ts';
import { patternMethods } from './pattern.ts';
import { requestMethods } from './request.ts';
import { topicMethods } from './topic.ts';

/** Every method of the bus. No reply shows or acknowledges what a crash could still undo. */
export function busMethods(
  bus: Bus,
  counters: BusCounters,
  folders: Folders,
  defaultWorld: string,
): Method[] {
  const methods = [
    ...topicMethods(bus, counters, defaultWorld),
    checkpointMethod(bus, counters, folders),
    ...consumerMethods(bus, counters),
    ...groupMethods(bus, counters),
    ...patternMethods(bus),
    ...parkedMethods(bus),
    ...requestMethods(bus),
  ];
  return methods.map((method) => ({
    ...method,
    run(params, call) {
      const held = (result: unknown) => {
        call.holdUntil(bus.durable());
        return result;
      };
      const result = method.run(params, call);
      return result instanceof Promise ? result.then(held) : held(result);
    },
  }));
}
