#include "xml_fault.h"

#include <string.h>

static const char bad_encoding[] =
	"bytes that are not text in the file's encoding; save it as UTF-8, or declare its "
	"encoding, as in <?xml version=\"1.0\" encoding=\"ISO-8859-1\"?>";
static const char bad_attribute[] =
	"a broken attribute; write name=\"value\", with straight quotes and a space before it";
static const char bad_markup[] = "a < or & that begins no tag or reference; close the quote "
				 "before it, or write &lt; and &amp;";

static const struct {
	xmlParserErrors code;
	const char *message;
} messages[] = {
	{ XML_ERR_DOCUMENT_EMPTY, "no root element here; the file must begin with a tag" },
	{ XML_ERR_DOCUMENT_END, "something follows the root element; only comments may" },
	{ XML_ERR_RESERVED_XML_NAME, "<?xml is out of place; nothing may come before it" },
	{ XML_ERR_INVALID_CHAR, bad_encoding },
	{ XML_ERR_INVALID_ENCODING, bad_encoding },
	{ XML_ERR_UNSUPPORTED_ENCODING, "the declared encoding is unknown; use UTF-8" },
	{ XML_ERR_ATTRIBUTE_NOT_STARTED, bad_attribute },
	{ XML_ERR_ATTRIBUTE_NOT_FINISHED, bad_attribute },
	{ XML_ERR_ATTRIBUTE_WITHOUT_VALUE, bad_attribute },
	{ XML_ERR_SPACE_REQUIRED, bad_attribute },
	{ XML_ERR_ATTRIBUTE_REDEFINED, "an attribute is repeated; give each once" },
	{ XML_ERR_GT_REQUIRED, "a tag does not end; close it with > or />" },
	{ XML_ERR_LT_IN_ATTRIBUTE, bad_markup },
	{ XML_ERR_NAME_REQUIRED, "a name is missing; close the tag before it with > or />, and "
	                         "write a plain < or & as &lt; or &amp;" },
	{ XML_ERR_ENTITYREF_SEMICOL_MISSING, bad_markup },
	{ XML_ERR_UNDECLARED_ENTITY, bad_markup },
	{ XML_ERR_COMMENT_NOT_FINISHED, "a comment does not end; close it with -->" },
	{ XML_ERR_HYPHEN_IN_COMMENT, "-- inside a comment; it may only end one, as -->" },
	{ XML_NS_ERR_UNDEFINED_NAMESPACE, "a prefix is not declared; add its xmlns, or remove it" },
};

static void report(struct problems *problems, unsigned line, const char *message)
{
	problem(problems, line, "malformed XML: %.*s", (int)strcspn(message, "\n"), message);
}

static const char *message_for(const xmlError *error)
{
	if (error->code == XML_ERR_INVALID_ENCODING && error->message &&
	    strstr(error->message, "labelled UTF-16"))
		return "the file declares UTF-16 but is not; declare the encoding that it has, "
		       "such "
		       "as UTF-8";
	for (size_t i = 0; i < COUNT_OF(messages); i++)
		if ((int)messages[i].code == error->code)
			return messages[i].message;
	if (error->message && !error->str1) /* it quotes nothing */
		return error->message;
	return "this line breaks the syntax of XML 1.0";
}

void xml_fault(struct problems *problems, unsigned line, const xmlError *error,
               const struct xml_node *open)
{
	bool unclosed =
		error->code == XML_ERR_TAG_NAME_MISMATCH || error->code == XML_ERR_TAG_NOT_FINISHED;

	if (error->code == XML_ERR_NO_MEMORY)
		problems->out_of_memory = true;
	else if (unclosed && open)
		problem(problems, line,
		        "malformed XML: <%.100s> of line %u is still open; close it with "
		        "</%.100s>, "
		        "or end its tag with />",
		        open->name, open->line, open->name);
	else
		report(problems, line, message_for(error));
}

void xml_fault_encoding(struct problems *problems, unsigned line)
{
	report(problems, line, bad_encoding);
}
