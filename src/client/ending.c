#include "ending.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct ending ending_of(enum outcome outcome, const char *format, ...)
{
	struct ending ending = { .outcome = outcome };
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(ending.text, sizeof(ending.text), format, arguments);
	va_end(arguments);
	return ending;
}

struct ending ending_of_errno(int err)
{
	return ending_of(OUTCOME_FAILURE, "%s", strerror(-err));
}

struct ending ending_of_refusal(enum outcome outcome, const struct sip_received *response,
                                const char *why)
{
	if (!response)
		return ending_of(OUTCOME_NO_SERVER, "no answer from the server (%s)", why);

	int status = sip_received_status(response);
	struct ending ending = ending_of(outcome, "%d %s", status, sip_received_phrase(response));
	const char *warning;

	for (size_t i = 0; (warning = sip_received_warning(response, i)); i++)
		ending = ending_of(outcome, "%s: %s", ending.text, warning);
	if (status == 401 || status == 407)
		return ending_of(outcome, "the user name or password is wrong or missing (%s)",
		                 ending.text);
	return ending;
}

bool response_warns(const struct sip_received *response, unsigned number)
{
	const char *warning;

	for (size_t i = 0; (warning = sip_received_warning(response, i)); i++) {
		if (strtoul(warning, NULL, 10) == number)
			return true;
	}
	return false;
}
