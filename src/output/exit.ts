import { setTimeout as startTimer } from 'node:timers'
import { shared } from '../platform/shared.js'
import { pollUntil } from './progress.js'

/** Taken now, so that a test runner's fake timers cannot hold lines back. */
export const later: typeof startTimer = startTimer
export const clock: () => number = (
  uptime => () =>
    uptime() * 1000
)(process.uptime.bind(process))

type Moment = 'exit' | 'beforeExit'

const lifecycle: { isExiting: boolean; tasks: Partial<Record<Moment, Set<() => void>>> } = shared('exit', () => ({
  isExiting: false,
  tasks: {},
}))

/** Once true, no callback or timer will run again: whatever must be written has to be written now. */
export function isExiting(): boolean {
  return lifecycle.isExiting || (process as { _exiting?: boolean })._exiting === true
}

/** Has `task` run at that moment, or no longer. There is one listener for all tasks, and none for signals. */
export function schedule(moment: Moment, task: () => void, isWanted: boolean): void {
  const tasks = lifecycle.tasks[moment] ?? listen(moment)
  if (isWanted) tasks.add(task)
  else tasks.delete(task)
}

function listen(moment: Moment): Set<() => void> {
  const tasks = new Set<() => void>()
  lifecycle.tasks[moment] = tasks
  process.on(moment, () => runTasks(moment))
  return tasks
}

function runTasks(moment: Moment): void {
  const tasks = lifecycle.tasks[moment] ?? []
  if (moment === 'exit') lifecycle.isExiting = true
  for (const task of moment === 'exit' ? tasks : [...tasks]) task()
}

// Deno ends on an uncaught error without an `exit` event.
if (process.versions.deno) {
  process.on('uncaughtExceptionMonitor', () => process.listenerCount('uncaughtException') === 0 && runTasks('exit'))
}

export function pause(milliseconds: number): Promise<void> {
  return new Promise(resolve => later(resolve, milliseconds))
}

/** Blocks the thread without using the processor. */
export function sleep(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds)
}

/** Settles when `progress` reaches `goal`, or has not moved for the length of the deadline. */
export function reach(goal: number, progress: () => number): Promise<void> {
  return pollUntil(goal, progress, pause)
}
