import { shared } from './shared.js'

/** What `nlogs/register` asks for. Doing so through `configure` would read the environment before dotenv has. */
export const preload: { capturesCrashes: boolean } = shared('preload', () => ({ capturesCrashes: false }))
