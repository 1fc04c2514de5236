import { shared } from './shared.js'

type ExitEvent = 'exit' | 'beforeExit'

const lifecycle: { isExiting: boolean; tasks: Partial<Record<ExitEvent, Set<() => void>>> } = shared('exit', () => ({
  isExiting: false,
  tasks: {},
}))

/** Once true, no callback or timer will run again: whatever must be written has to be written now. */
export function isExiting(): boolean {
  return lifecycle.isExiting || (process as { _exiting?: boolean })._exiting === true
}

/** Has `task` run at that event, or no longer. There is one listener for all tasks, and none for signals. */
export function setExitTask(event: ExitEvent, task: () => void, isWanted: boolean): void {
  const tasks = lifecycle.tasks[event] ?? listen(event)
  if (isWanted) tasks.add(task)
  else tasks.delete(task)
}

function listen(event: ExitEvent): Set<() => void> {
  const tasks = new Set<() => void>()
  lifecycle.tasks[event] = tasks
  process.on(event, () => runTasks(event))
  return tasks
}

function runTasks(event: ExitEvent): void {
  const tasks = lifecycle.tasks[event] ?? []
  if (event === 'exit') lifecycle.isExiting = true
  for (const task of event === 'exit' ? tasks : [...tasks]) task()
}

// Deno ends on an uncaught error without an `exit` event.
if (process.versions.deno) {
  process.on('uncaughtExceptionMonitor', () => process.listenerCount('uncaughtException') === 0 && runTasks('exit'))
}
