import { LANGUAGES, type LanguageName } from './languages.js'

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

// Its Spanish, Portuguese and Chinese lists lack the commonest verbs and pronouns.
const MORE_SPANISH = `
  algo algunas algunos ante antes aquí así aunque cada como cómo cuál dos ellas ellos entre era eran
  es esa esas esos esta está estaba estamos están estar estas este esto estos estoy fue fueron ha
  había han hay he hemos les mis mucho muchos nada nosotros nuestra nuestro otra otras otros pues
  puede sea según ser será si sido solo sólo somos son soy tan tanto tiene tienen todas todo todos
  tras unas unos usted yo`

const MORE_PORTUGUESE = `
  ainda era eram está estão estava foi foram há pode são ser será seria sido sobre tem têm ter tinha
  toda todas todo todos`

const MORE_CHINESE = `
  我们 你们 他们 她们 它 它们 这个 那个 这些 那些 这样 这里 那里 一个 一些 没有 可以 因为 所以 但是
  如果 已经 还是 或者 以及 而 但 被 从 让 要 将 能 去 上 下 自己 什么 就是 不是 我們 他們 這 個 們 為`

const ADDITIONS: Partial<Record<LanguageName, string>> = {
  english: MORE_ENGLISH,
  spanish: MORE_SPANISH,
  portuguese: MORE_PORTUGUESE,
  chinese: MORE_CHINESE,
}

export async function stopWordsOf(language: LanguageName): Promise<string[]> {
  const lists = await import('stopword')
  return [...lists[LANGUAGES[language].list], ...(ADDITIONS[language]?.match(/\S+/g) ?? [])]
}
