// A process that starts from a V8 snapshot has the memory of the one that built it, with its ids, pid, settings and
// descriptors. Whatever holds one of those renews it here.
import type { startupSnapshot } from 'node:v8'

/** Loading node:v8 would add to every start. */
const snapshot: typeof startupSnapshot | undefined = process.execArgv.some(flag => flag.startsWith('--build-snapshot'))
  ? process.getBuiltinModule?.('node:v8').startupSnapshot
  : undefined

/** Tasks run in the order in which they were given, ahead of the app's main function. */
export function onRestore(task: () => void): void {
  if (snapshot?.isBuildingSnapshot()) snapshot.addDeserializeCallback(task)
}

export function onSnapshot(task: () => void): void {
  if (snapshot?.isBuildingSnapshot()) snapshot.addSerializeCallback(task)
}
