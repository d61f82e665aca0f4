// The package's English list has about a hundred words. These are the function words it leaves out.
const MORE_ENGLISH = `
  above across again against almost along already although always among anyone anything around away
  behind below beyond cannot does doing done down during either else even ever every everyone
  everything few having hers herself however its itself just least less let may mr mrs ms myself
  neither no none nor not nothing off often once one onto others ours ourselves own per perhaps
  quite rather really say says shall she so someone something theirs themselves therefore though
  thus toward towards unless until upon us via when whether whom whose why will within without yet
  yours yourself yourselves
  aren't can't couldn't didn't doesn't don't hadn't hasn't haven't he'd he'll i'd i'll i'm i've isn't
  she'd she'll shouldn't they'd they'll they're they've wasn't we'd we'll we're we've weren't won't
  wouldn't you'd you'll you're you've`

export async function englishStopWords(): Promise<string[]> {
  const { eng } = await import('stopword')
  return [...eng, ...MORE_ENGLISH.trim().split(/\s+/)]
}
