// Ctrl-C reaches a whole pipeline, and the app's last lines are still to come. So only a second one ends the viewer.

let isPatient = false

function onFirst(): void {
  isPatient = false
}

export function outliveFirstInterrupt(): void {
  isPatient = true
  process.once('SIGINT', onFirst)
}

/** Runs work that may never return, such as a user's regular expression. No listener could be called meanwhile. */
export function interruptibly(work: () => void): void {
  process.off('SIGINT', onFirst)
  try {
    work()
  } finally {
    if (isPatient) process.once('SIGINT', onFirst)
  }
}
