/* The client. */
#include <signal.h>

#include "mcptt/base/log.h"
#include "mcptt/client/command.h"

int main(int argc, char **argv)
{
	static const struct command *const commands[] = {
		&group_command,
		&private_command,
		&ambient_command,
		&listen_command,
		&off_network_command,
		&load_command,
		NULL,
	};

	signal(SIGPIPE, SIG_IGN);
	log_set_level("warning");
	return command_line_run(commands, argc, argv);
}
