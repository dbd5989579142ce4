import type { Analysis } from "../values/analysis";

/** Wraps a question so that it is answered once for each subject. */
export function remembered<Subject, Answer>(
  ask: (analysis: Analysis, subject: Subject) => Answer,
): (analysis: Analysis, subject: Subject) => Answer {
  const newAnswers = (): Map<Subject, Answer> => new Map();
  return (analysis, subject) => {
    const answers = analysis.once(newAnswers);
    let answer = answers.get(subject);
    if (answer === undefined && !answers.has(subject)) {
      answer = ask(analysis, subject);
      answers.set(subject, answer);
    }
    return answer as Answer;
  };
}
