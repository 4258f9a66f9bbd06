import { availableParallelism } from 'node:os';

/** Maps the items through an async function, with as many under way as there are cores. */
export async function inParallel(items, action) {
  const results = [];
  const queue = items.entries();
  const work = async () => {
    for (const [index, item] of queue) results[index] = await action(item);
  };
  await Promise.all(Array.from({ length: availableParallelism() }, work));
  return results;
}
