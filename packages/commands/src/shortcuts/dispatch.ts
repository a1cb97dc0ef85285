import { matchesKeyboardEvent } from '@tanstack/hotkeys';
import type { Command, CommandDefinition } from '../commands/definition.ts';
import { controlUsesKey, isComposing, isTextField, originOf } from './focus.ts';
import type { Chord, Chords, KeyboardPlatform } from './shortcut.ts';
import { typesCharacter } from './typing.ts';

interface Candidate {
  readonly command: Command;
  readonly chords: Chords;
  readonly definition: Pick<CommandDefinition, 'inTextFields' | 'inModals' | 'repeats'>;
}

// On some layouts one press fits two shortcuts. The character typed beats the key's position.
function closeness(chord: Chord, event: KeyboardEvent): number {
  const typed = chord.key.toLowerCase() === event.key.toLowerCase();
  return (typed ? 2 : 0) + (chord.parsed.shift === event.shiftKey ? 1 : 0);
}

/** Runs the command that a key press asks for, and says whether the press was used. */
export function dispatchKey(
  event: KeyboardEvent,
  candidates: readonly Candidate[],
  platform: KeyboardPlatform,
  modalIsUp: boolean,
): boolean {
  // Autofill sends key events that have no key.
  if (event.defaultPrevented || !event.key || isComposing(event)) return false;
  const origin = originOf(event);
  const isTyping = isTextField(origin);
  if (isTyping && typesCharacter(event, platform)) return false;
  const fits = (chord: Chord): boolean => matchesKeyboardEvent(event, chord.parsed, platform);
  // Few commands work in a text field, so a typed character need not be tried on the rest.
  const isWanted = ({ definition, chords }: Candidate): boolean =>
    definition.inTextFields === true && chords[platform].some(fits);
  if (isTyping && !candidates.some(isWanted)) return false;
  const [best] = candidates
    .flatMap((candidate) =>
      candidate.chords[platform]
        .filter(fits)
        .map((chord) => ({ ...candidate, score: closeness(chord, event) })),
    )
    .sort((a, b) => b.score - a.score);
  if (!best) return false;

  const { command, definition } = best;
  if (modalIsUp && !definition.inModals) return false;
  if (isTyping && !definition.inTextFields) return false;
  if (controlUsesKey(origin, event)) return false;
  // A disabled command leaves the key to the browser, so that Mod+C still copies text.
  const { enabled, running } = command.state.value;
  if (!enabled && !running) return false;

  event.preventDefault();
  if (!event.repeat || definition.repeats) void command.run();
  return true;
}
