// From a record's details, which are redacted already, to what the SDK takes. It never sees a value that was logged.

import { head } from '../../json/quote.js'
import { classOf, errorName, isLoggedError, type LoggedError, put } from '../../record/info.js'

type Details = Record<string, unknown>

/** As much of a message as Sentry keeps. */
export const LONGEST_MESSAGE = 8192

/** The error that a line is about, and its details with only that error's own fields left in them. */
export function takeError(details: Details): { error: Error | undefined; rest: Details } {
  const key = ['error', 'err', ...Object.keys(details)].find(key => isLoggedError(details[key]))
  if (key === undefined) return { error: undefined, rest: details }
  const logged = details[key] as LoggedError
  return { error: revived(logged), rest: { ...details, [key]: withoutStacks(logged) } }
}

/** An Error again, so that the SDK reads its frames and follows its causes, and `beforeSend` finds its fields. */
function revived(logged: LoggedError): Error {
  const error = new Error()
  const linked = (value: unknown): unknown => (isLoggedError(value) ? revived(value) : value)
  for (const [key, value] of Object.entries(logged))
    put(error, key, Array.isArray(value) ? value.map(linked) : linked(value))
  error.name = classOf(logged) ?? errorName(logged)
  error.message = head(logged.message, LONGEST_MESSAGE)
  return error
}

function withoutStacks({ stack: _, ...fields }: LoggedError): Details {
  return isLoggedError(fields.cause) ? { ...fields, cause: withoutStacks(fields.cause) } : fields
}

/** The details within about `room` characters, the largest cut first, as Sentry drops a whole event that is too big. */
export function fitted(details: Details, room: number): Details {
  const fields = Object.entries(details).map(([key, value]) => ({ key, value, json: JSON.stringify(value) }))
  const kept: Details = {}
  let left = room
  for (const [index, { key, value, json }] of fields.sort((a, b) => a.json.length - b.json.length).entries()) {
    if (left <= 0) return { ...kept, '[Truncated]': `${fields.length - index} more fields` }
    put(kept, key, json.length <= left ? value : `${head(typeof value === 'string' ? value : json, left)}[Truncated]`)
    left -= key.length + json.length
  }
  return kept
}
