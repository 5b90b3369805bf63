import { Box, render, Text, useInput, useStdout } from 'ink';
import { type ReactElement, useRef, useState } from 'react';
import type { Change } from '../../diff/change.js';
import type { Overlap, Preference } from '../../merge/merge.js';
import { changeLine } from '../../report/text.js';
import { count } from '../../wording.js';
import { printable } from '../outcome.js';

interface KeyChoice {
  key: string;
  label: string;
}

/** A series of things, each of which gets one of two answers. */
export interface Ballot {
  title: string;
  items: { heading?: string; changes: Change[] }[][];
  /** The answer that counts as true, and the other. */
  answers: [yes: KeyChoice, no: KeyChoice];
}

/** Rows that the title, the keys and the margins take. */
const FRAME_ROWS = 9;
const ROWS_OF_A_CHANGE = 3;

export function ReviewScreen({
  ballot,
  onEnd,
}: {
  ballot: Ballot;
  onEnd: (answers?: boolean[]) => void;
}): ReactElement {
  const { title, items, answers } = ballot;
  const [yes, no] = answers;
  // Keys that are typed fast arrive together, or before the next frame.
  const { current: given } = useRef<boolean[]>([]);
  const [position, setPosition] = useState(0);
  const { stdout } = useStdout();

  useInput((input, key) => {
    if (key.escape || input === 'q' || (key.ctrl && input === 'c')) return onEnd();
    if (key.leftArrow || key.backspace || key.delete) given.pop();
    for (const typed of key.ctrl || key.meta ? '' : input) {
      const answer = answers.find((it) => it.key === typed.toLowerCase());
      if (answer) given.push(...Array<boolean>(typed === answer.key ? 1 : items.length).fill(answer === yes));
    }
    if (given.length >= items.length) onEnd(given.slice(0, items.length));
    else setPosition(given.length);
  });

  const parts = items[position] ?? [];
  const most = Math.max(1, Math.floor(((stdout.rows || 24) - FRAME_ROWS) / ROWS_OF_A_CHANGE / parts.length));
  return (
    <Box flexDirection="column">
      <Text bold>
        {title} ({position + 1} of {items.length})
      </Text>
      {parts.map(({ heading, changes }) => (
        <Box key={heading ?? ''} flexDirection="column" marginTop={1}>
          {heading && <Text dimColor>{heading}</Text>}
          {changes.slice(0, most).map((change) => (
            <Text key={changeLine(change, true)} color={change.breaking ? 'yellow' : undefined}>
              {printable(changeLine(change))}
            </Text>
          ))}
          {changes.length > most && <Text dimColor>… and {count(changes.length - most, 'more change')}</Text>}
        </Box>
      ))}
      <Box flexDirection="column" marginTop={1}>
        <Text>
          <Text bold>{yes.key}</Text> {yes.label} · <Text bold>{no.key}</Text> {no.label}
        </Text>
        <Text dimColor>
          {yes.key.toUpperCase()} or {no.key.toUpperCase()} for all the rest · ← back · q quit, and change nothing
        </Text>
      </Box>
    </Box>
  );
}

async function ask(ballot: Ballot): Promise<boolean[] | undefined> {
  let answers: boolean[] | undefined;
  const onEnd = (given?: boolean[]): void => {
    answers = given;
    screen.clear();
    screen.rerender(null);
    screen.unmount();
  };
  const screen = render(<ReviewScreen ballot={ballot} onEnd={onEnd} />, { stdout: process.stderr, exitOnCtrlC: false });
  await screen.waitUntilExit();
  return answers;
}

export function askChanges(proposals: readonly Change[][], isHandWritten: boolean): Promise<boolean[] | undefined> {
  return ask({
    title: isHandWritten ? 'This template was not generated here. Change it?' : 'Change the template?',
    items: proposals.map((changes) => [{ changes }]),
    answers: [
      { key: 'y', label: 'accept' },
      { key: 'n', label: 'reject, and keep it as it is' },
    ],
  });
}

export async function askConflicts(conflicts: readonly Overlap[]): Promise<Preference[] | undefined> {
  const answers = await ask({
    title: 'A hand edit is in conflict with the new result',
    items: conflicts.map(({ edited, generated }) => [
      { heading: 'Edited by hand', changes: edited },
      { heading: 'Generated now', changes: generated },
    ]),
    answers: [
      { key: 'e', label: 'keep the edit' },
      { key: 'g', label: 'take the generated one' },
    ],
  });
  return answers?.map((keepsEdit) => (keepsEdit ? 'edited' : 'generated'));
}
