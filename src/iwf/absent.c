/* A build without the codecs, in which the configuration refuses <iwf>. */
#include "mcptt/iwf/iwf.h"

int iwf_start(struct iwf **out, struct node *node)
{
	(void)node;
	*out = NULL;
	return 0;
}

void iwf_free(struct iwf *iwf)
{
	(void)iwf;
}
