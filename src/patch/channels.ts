import { type ChannelListener, channel, subscribe, unsubscribe } from 'node:diagnostics_channel'
import { BUILD } from '../platform/shared.js'
import { quietly } from './wrap.js'

const LISTENER: unique symbol = Symbol.for(`${BUILD}.listener`)

/** Subscribes to a diagnostics channel, in place of the copy of nlogs in an earlier sandbox. */
export function listen<Message>(name: string, onMessage: (message: Message) => void): void {
  const holder = channel(name) as { [LISTENER]?: ChannelListener }
  const earlier = holder[LISTENER]
  // Node would throw an error from here at the process.
  holder[LISTENER] = message => void quietly(() => onMessage(message as Message))
  subscribe(name, holder[LISTENER])
  if (earlier) unsubscribe(name, earlier)
}
