import { inline } from '../../format/escape.js'
import { textFormatter } from '../../format/text.js'
import { toJson } from '../../record/quote.js'
import type { Flags } from '../flags.js'
import type { ParsedRecord } from '../parse/conventions.js'
import { withoutColor } from '../parse/json-line.js'
import { Reader } from '../reader.js'
import { localDate, print, themeOf } from '../terminal/screen.js'

export async function view(files: readonly string[], flags: Flags): Promise<void> {
  const render = rendererFor(flags.format, files.length > 1)
  for await (const batch of new Reader(files, flags).batches()) {
    let text = ''
    for (const entry of batch) text = text + (entry.info ? render(entry) : inline(withoutColor(entry.text))) + '\n'
    await print(text)
  }
}

function rendererFor(format: Flags['format'], isMerged: boolean): (record: ParsedRecord) => string {
  if (format === 'json') return ({ info }) => toJson(info)
  const theme = themeOf(format)
  const line = textFormatter(format === 'string' ? undefined : theme)
  if (format === 'string') return ({ info }) => line(info)
  const { isTTY } = process.stdout
  let day = localDate(Date.now())
  return ({ info, time }) => {
    const { meta } = info
    // These formats show neither the service nor the date, which a running app's reader knows.
    if (isMerged && meta.service !== '' && meta.service !== meta.category) {
      meta.module = meta.module === undefined ? meta.service : `${meta.service}:${meta.module}`
    }
    if (!isTTY || Number.isNaN(time) || localDate(time) === day) return line(info)
    day = localDate(time)
    return `${theme.strong(day)}\n${line(info)}`
  }
}
