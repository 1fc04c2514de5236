// The public types, apart from all that names a global of Node or the web, which an app's compiler may not know.
import type { Output, OutputOptions } from '../../output.js'

/** What `slackOutput` takes: a webhook, or a token with a channel. */
export interface SlackOutputOptions extends OutputOptions {
  /** An incoming webhook's URL. Default `NLOGS_SLACK_WEBHOOK`. */
  webhook?: string | undefined
  /** A token with the `chat:write` scope. Default `NLOGS_SLACK_TOKEN`. */
  token?: string | undefined
  /** Where a token posts, unless a record has a `slack: { channel }` field. Default `NLOGS_SLACK_CHANNEL`. */
  channel?: string | undefined
  /** The Web API's base URL. Default `NLOGS_SLACK_API_URL`, else `https://slack.com/api`. */
  apiUrl?: string | undefined
}

/** An output that can also send text of your own. */
export interface SlackOutput extends Output {
  /** Sends plain text, and settles once it is delivered or given up. A webhook posts to its own channel only. */
  send(channel: string, text: string): Promise<void>
}
