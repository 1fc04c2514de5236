import type { Flags } from '../flags.js'
import { Reader } from '../reader/reader.js'
import { print } from '../terminal/screen.js'
import { rendererFor } from './render.js'

export async function view(files: readonly string[], flags: Flags): Promise<void> {
  const reader = new Reader(files, flags)
  const render = rendererFor(flags, reader.isMerged)
  for await (const batch of reader.batches()) {
    let text = ''
    for (const entry of batch) text += render(entry)
    await print(text)
  }
}
