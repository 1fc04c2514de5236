// One entry as the flags want it shown.
import { indented, inline } from '../../format/text/escape.js'
import { textFormatter } from '../../format/text.js'
import { isoTime, localTime } from '../../format/time.js'
import { toJson } from '../../json/quote.js'
import type { LogInfo } from '../../record/info.js'
import type { Flags } from '../flags.js'
import type { Entry, ParsedRecord, PlainLine } from '../recognise/entry.js'
import { localDate, themeOf } from '../terminal/screen.js'
import { fieldPicker } from './field-picker.js'

/** Gives the entry's lines, each with its line end. */
export type Render = (entry: Entry) => string

export function rendererFor(flags: Flags, isMerged: boolean): Render {
  if (flags.raw) return rawRenderer()
  const render = flags.format === 'json' ? asJson : textRenderer(flags, isMerged)
  const pick = fieldPicker(flags)
  return pick ? entry => render(entry.info ? pick(entry) : entry) : render
}

function rawRenderer(): Render {
  const { isTTY } = process.stdout
  let lastBatch: object | undefined
  return ({ raw, batch }) => {
    const isShown = batch !== undefined && batch === lastBatch
    lastBatch = batch
    // A pipe gets the text as it is, and a terminal nothing that could drive it.
    return isShown ? '' : `${isTTY ? indented(raw, '') : raw}\n`
  }
}

function asJson(entry: Entry): string {
  const { envelope } = entry
  if (!entry.info) {
    const { text: message, time, service } = entry
    if (Number.isNaN(time) && !envelope) return `${inline(message)}\n`
    return `${toJson({ message, meta: { timestamp: new Date(time), service }, details: {}, envelope })}\n`
  }
  const { info, clock } = entry
  if (!envelope && clock === undefined) return `${toJson(info)}\n`
  return `${toJson({ ...info, meta: { ...info.meta, timestamp: clock ?? info.meta.timestamp }, envelope })}\n`
}

function textRenderer({ format }: Flags, isMerged: boolean): Render {
  const theme = themeOf(format)
  const isAligned = format !== 'string'
  const line = textFormatter(isAligned ? theme : undefined)
  const showsDays = isAligned && process.stdout.isTTY
  let day = localDate(Date.now())

  const recordText = ({ info, clock, isNamedOutside }: ParsedRecord): string => {
    // These formats show no service, which a running app's reader knows.
    if (isNamedOutside || (isMerged && isAligned)) addService(info.meta)
    // A record without a date has a dash for its time.
    return clock === undefined ? line(info) : line(info).replace('-', clock)
  }
  const plainText = ({ text, time, service }: PlainLine): string => {
    const when = Number.isNaN(time) ? '' : `${theme.quiet(isAligned ? localTime(time) : isoTime(time))} `
    return `${when}${service && `${theme.named(service)(inline(service))} `}${indented(text)}`
  }
  return entry => {
    const text = (entry.info ? recordText(entry) : plainText(entry)) + '\n'
    const gap = entry.isAfterGap && !isMerged ? `${theme.quiet('--')}\n` : ''
    if (!showsDays || Number.isNaN(entry.time) || localDate(entry.time) === day) return gap + text
    day = localDate(entry.time)
    return `${gap}${theme.strong(day)}\n${text}`
  }
}

function addService(meta: LogInfo['meta']): void {
  if (meta.service !== '' && meta.service !== meta.category)
    meta.module = meta.module === undefined ? meta.service : `${meta.service}:${meta.module}`
}
