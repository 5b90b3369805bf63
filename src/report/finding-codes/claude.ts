import type { HelpByCode } from '../../finding.js';

export const CLAUDE_CODES: HelpByCode = {
  'claude-failed': {
    cause: 'A request to Claude failed, so Claude did not answer what was open.',
    fix: 'Check the API key and the network, and run again. `--no-llm` does without Claude.',
  },
  'claude-budget-spent': {
    cause: 'Claude used all the turns or tokens allowed before it was asked about everything.',
    fix: 'Run the command again for the rest, or raise `claude.maxTurns` and `claude.maxTokens` in `fhirloom.json`.',
  },
  'claude-proposal-rejected': {
    cause: "Claude proposed something for a draft that did not pass fhirloom's checks, so it was thrown away.",
    fix: 'Fill in these rows yourself.',
  },
  'saved-answers-unusable': {
    cause: "The file that keeps Claude's answers for a draft cannot be read or written.",
    fix: 'Check its permissions. If it is damaged, delete it, and Claude is asked again.',
  },
  'question-withheld': {
    cause: 'A question did not go to Claude, because text from the records would have gone with it.',
    fix: 'Answer it in a terminal, or list harmless words under `claude.answerWords` in `fhirloom.json`.',
  },
  'draft-withheld': {
    cause: 'A draft made through the MCP server leaves out column names or answers that may identify someone.',
    fix: 'Run `fhirloom init` in a terminal for the whole draft.',
  },
  'repaired-by-claude': {
    cause: "A resource failed validation, and Claude's edit made it pass.",
    fix: 'Review the edit. The message says how to undo it in the decisions file.',
  },
  'outside-project': {
    cause: "A path given to the MCP server leads out of the project's folder.",
    fix: 'Move the file into the project, and give its path from there.',
  },
  'unknown-source': {
    cause: 'No source of this name has been planned in this session, or generated before.',
    fix: 'Call the tool `plan` with this name first.',
  },
  'unknown-question': {
    cause: 'The plan has no such question now, or the question is withheld.',
    fix: 'Call the tool `plan` again, and use a question that it lists.',
  },
  'not-a-candidate': {
    cause: 'The answer is not one that the question offers.',
    fix: "Answer with one of the question's candidates.",
  },
  'person-has-answered': {
    cause: "A person has answered this question, and a model's answer does not replace theirs.",
    fix: 'If the user wants the change, give the answer again with `byUser`.',
  },
};
