/* Fails each allocation in turn. The linker sends the product's calls of the allocator here. */
#include "fixture.h"

#include "mcptt/wire/codec.h"
#include "mcptt/wire/control_fmtp.h"
#include "mcptt/wire/mcptt_info.h"
#include "mcptt/wire/multipart.h"
#include "mcptt/wire/pidf.h"
#include "mcptt/wire/poc_settings.h"
#include "mcptt/wire/resource_list.h"

void *real_malloc(size_t size) __asm__("__real_malloc");
void *real_realloc(void *memory, size_t size) __asm__("__real_realloc");
void *failing_malloc(size_t size) __asm__("__wrap_malloc");
void *failing_realloc(void *memory, size_t size) __asm__("__wrap_realloc");

typedef int job(struct arena *arena, const char *input);

static long countdown = -1; /* the allocations that succeed before one fails */

void *failing_malloc(size_t size)
{
	return countdown-- == 0 ? NULL : real_malloc(size);
}

void *failing_realloc(void *memory, size_t size)
{
	return countdown-- == 0 ? NULL : real_realloc(memory, size);
}

static void fail_each_allocation(job *run, const char *input)
{
	for (long successes = 0;; successes++) {
		struct arena arena = { 0 };

		countdown = successes;
		int err = run(&arena, input);
		bool one_failed = countdown < 0;
		countdown = -1;
		arena_free(&arena);

		assert_int_equal(err, one_failed ? -ENOMEM : 0);
		if (!one_failed) {
			assert_true(successes > 1);
			return;
		}
	}
}

static int edit_sdp(struct arena *arena, const char *input)
{
	struct sdp *offer = NULL;
	const char *why = NULL;
	int err = sdp_parse(&offer, arena, input, strlen(input), &why);

	if (err)
		return err;
	struct sdp *copy = sdp_new(arena, offer);
	struct sdp_media *media = copy ? sdp_add_media(copy, offer->media) : NULL;
	if (!media)
		return -ENOMEM;

	codec_select(copy, media, (uint8_t[]){ 0 }, (uint8_t[]){ 96 }, 1);
	if (arena->failed) {
		assert_string_equal(media->formats, "0");
		assert_true(sdp_lines_equal(media->lines, offer->media->lines));
	}
	sdp_set_direction(copy, media, SDP_INACTIVE);
	control_fmtp_write(copy, media, &(struct control_fmtp){ .granted = true });
	return arena->failed ? -ENOMEM : 0;
}

static int split_body(struct arena *arena, const char *input)
{
	struct body_parts body;
	const char *why = NULL;

	return multipart_split(&body, arena, "multipart/mixed;boundary=b", input, strlen(input),
	                       &why);
}

static int parse_info(struct arena *arena, const char *input)
{
	struct mcptt_info info;
	const char *why = NULL;

	return mcptt_info_parse(&info, arena, input, strlen(input), &why);
}

static int parse_list(struct arena *arena, const char *input)
{
	struct resource_list list;
	const char *why = NULL;

	return resource_list_parse(&list, arena, input, strlen(input), &why);
}

static int parse_pidf(struct arena *arena, const char *input)
{
	struct pidf pidf;
	const char *why = NULL;

	return pidf_parse(&pidf, arena, input, strlen(input), &why);
}

static int parse_filter(struct arena *arena, const char *input)
{
	const char *id = NULL;
	const char *why = NULL;

	return pidf_filter_parse(&id, arena, input, strlen(input), &why);
}

static int parse_settings(struct arena *arena, const char *input)
{
	struct poc_settings settings;
	const char *why = NULL;

	return poc_settings_parse(&settings, arena, input, strlen(input), &why);
}

static void sdp_reports_it(void **state)
{
	fail_each_allocation(edit_sdp, repeat(*state, "v=0\nc=IN IP6 ::1\nm=audio 2 RTP/AVP 0\n",
	                                      "a=rtcp-fb:0 x\na=y\n", 50, ""));
}

static void multipart_reports_it(void **state)
{
	const char *part =
		repeat(*state, "--b\nContent-Transfer-Encoding: base64\nContent-Type: a/", "AAAA",
	               200, "\n\nAAAA\n");

	fail_each_allocation(split_body, repeat(*state, "", part, MULTIPART_MAX_PARTS, "--b--"));
}

static void xml_reports_it(void **state)
{
	fail_each_allocation(parse_info,
	                     repeat(*state, "<mcpttinfo><mcptt-Params><MKFC-GKTPs/>",
	                            "<required>1</required><anyExt a='b'>c</anyExt><d/>", 50,
	                            "<mc-org>e</mc-org></mcptt-Params></mcpttinfo>"));
	fail_each_allocation(parse_list,
	                     repeat(*state, "<resource-lists><list>", "<entry uri='sip:#@h'/>", 200,
	                            "</list></resource-lists>"));
	fail_each_allocation(parse_pidf, repeat(*state, "<presence entity='e'>",
	                                        "<tuple id='#'><status><affiliation "
	                                        "group='sip:#@h' client='c'/></status></tuple>",
	                                        100, "<p-id>p</p-id></presence>"));
	fail_each_allocation(parse_filter, "<filter-set><filter><what><include>tuple[@id='a']</"
	                                   "include></what></filter></filter-set>");
	fail_each_allocation(parse_settings, repeat(*state, "<poc-settings>", "<entity id='#'/>",
	                                            200, "</poc-settings>"));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		ARENA_TEST(sdp_reports_it),
		ARENA_TEST(multipart_reports_it),
		ARENA_TEST(xml_reports_it),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
