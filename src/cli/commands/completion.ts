import { defineCommand } from '../command.ts';
import { loadAllCommands } from '../command-table.ts';
import { COMPLETION_SCRIPTS } from '../shell-completion.ts';

export default defineCommand({
  details: "Save the script, and source it from the shell's start-up file.",
  arguments: [
    { name: 'SHELL', description: 'The shell', choices: Object.keys(COMPLETION_SCRIPTS) },
  ],
  examples: ['orrery completion bash > orrery.bash', 'orrery completion fish > orrery.fish'],
  async run({ args: [shell], out }) {
    const write = COMPLETION_SCRIPTS[shell as keyof typeof COMPLETION_SCRIPTS];
    const script = write(await loadAllCommands());
    out.report({ shell, script }, script);
  },
});
