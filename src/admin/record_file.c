#include "record_file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "mcptt/base/errand.h"
#include "mcptt/base/log.h"
#include "mcptt/base/str.h"
#include "mcptt/base/text.h"

enum {
	MAX_WAITING = 8192,
	GATHER_MS = 50, /* so that a busy server does not wake the thread for every call */
	RETRY_MS = 1000,
};

struct batch {
	json_t *records; /* an array, or NULL */
	bool reopen;
	char *path; /* to open then; may be NULL */
};

/* The other thread's while an errand is out. */
struct writer {
	struct batch batch;
	char *path;
	int descriptor;
	bool torn; /* the file ends within a line */
	size_t written;
	int failure;
};

struct record_file {
	struct loop *loop;
	struct errands *errands;
	struct errand errand;
	bool is_out;
	struct timer gathering;
	struct batch waiting;
	struct record_file_status status;
	struct writer writer;
};

static int add_to_text(const char *bytes, size_t length, void *text)
{
	text_append(text, bytes, length);
	return 0;
}

static void print_records(struct text *out, const json_t *records)
{
	for (size_t i = 0; i < json_array_size(records); i++) {
		if (json_dump_callback(json_array_get(records, i), add_to_text, out, JSON_STYLE))
			out->failed = true;
		text_add(out, "\n");
	}
}

/* Returns how much of it went in. */
static size_t append(struct writer *writer, const char *bytes, size_t length)
{
	size_t done = 0;

	while (!writer->failure && done < length) {
		ssize_t count = write(writer->descriptor, bytes + done, length - done);

		if (count <= 0) {
			writer->failure = count < 0 ? errno : EIO;
		} else {
			done += (size_t)count;
			writer->torn = bytes[done - 1] != '\n';
		}
	}
	return done;
}

/* The record will be written again, and a part of one would stop whoever reads the file. */
static void take_back(struct writer *writer, size_t length)
{
	off_t end = lseek(writer->descriptor, 0, SEEK_END);

	if (end >= (off_t)length && ftruncate(writer->descriptor, end - (off_t)length) == 0)
		writer->torn = false;
}

static void write_records(struct writer *writer)
{
	struct text lines = { 0 };

	/* A pipe that nobody reads must not hold up the exit. */
	if (writer->descriptor < 0)
		writer->descriptor = open(
			writer->path, O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC | O_NONBLOCK, 0640);
	if (writer->descriptor < 0) {
		writer->failure = errno;
		return;
	}
	print_records(&lines, writer->batch.records);
	if (lines.failed)
		writer->failure = ENOMEM;
	if (writer->torn)
		append(writer, "\n", 1);

	size_t length = append(writer, lines.data, lines.length);
	size_t stump = 0;
	for (size_t i = 0; i < length; i++) {
		bool ends_line = text_string(&lines)[i] == '\n';

		writer->written += ends_line;
		stump = ends_line ? 0 : stump + 1;
	}
	if (stump)
		take_back(writer, stump);
	text_free(&lines);
}

static void switch_file(struct writer *writer, char *path)
{
	if (writer->descriptor >= 0)
		close(writer->descriptor);
	writer->descriptor = -1;
	free(writer->path);
	writer->path = path;
}

/* Some records may have come after the reload, so all go to the new file, if there is one. */
static void write_batch(void *owner)
{
	struct writer *writer = &((struct record_file *)owner)->writer;
	const struct batch *batch = &writer->batch;

	writer->written = 0;
	writer->failure = 0;
	if (batch->reopen && batch->path)
		switch_file(writer, batch->path);
	if (writer->path)
		write_records(writer);
	if (batch->reopen && !batch->path)
		switch_file(writer, NULL);
}

static void gather(struct record_file *file)
{
	if (file->errands && !file->is_out && !timer_running(&file->gathering) &&
	    (file->waiting.records || file->waiting.reopen))
		timer_start(&file->gathering, file->status.failure ? RETRY_MS : GATHER_MS);
}

static void enqueue(struct record_file *file, json_t *record)
{
	struct batch *waiting = &file->waiting;

	if (!waiting->records)
		waiting->records = json_array();
	if (json_array_size(waiting->records) == MAX_WAITING) {
		json_decref(record);
		record = NULL;
	}
	if (json_array_append_new(waiting->records, record) != 0)
		file->status.lost++;
}

/* They go before those that have come meanwhile. */
static void keep_unwritten(struct record_file *file)
{
	const struct writer *writer = &file->writer;
	json_t *sent = writer->batch.records;
	json_t *later = file->waiting.records;

	if (!writer->path) {
		file->status.lost += json_array_size(sent) - writer->written;
	} else if (writer->written < json_array_size(sent)) {
		file->waiting.records = NULL;
		for (size_t i = writer->written; i < json_array_size(sent); i++)
			enqueue(file, json_incref(json_array_get(sent, i)));
		for (size_t i = 0; i < json_array_size(later); i++)
			enqueue(file, json_incref(json_array_get(later, i)));
		json_decref(later);
	}
	json_decref(sent);
}

static void take_outcome(void *owner)
{
	struct record_file *file = owner;
	struct writer *writer = &file->writer;

	if (writer->path && writer->failure && writer->failure != file->status.failure)
		log_error("cannot write call records to %s: %s", writer->path,
		          strerror(writer->failure));
	else if (writer->path && !writer->failure && file->status.failure)
		log_info("call records are written to %s again", writer->path);
	file->status.failure = writer->failure;
	file->status.written += writer->written;
	file->is_out = false;
	keep_unwritten(file);
	gather(file);
}

static void hand_over(struct record_file *file)
{
	file->writer.batch = file->waiting;
	file->waiting = (struct batch){ 0 };
	file->is_out = true;
}

static void send_batch(void *owner)
{
	struct record_file *file = owner;

	hand_over(file);
	errands_send(file->errands, &file->errand);
}

int record_file_new(struct record_file **out, struct loop *loop)
{
	struct record_file *file = malloc(sizeof(*file));

	if (!file)
		return -ENOMEM;
	*file = (struct record_file){
		.loop = loop,
		.errand = { .work = write_batch, .done = take_outcome, .owner = file },
		.writer.descriptor = -1,
	};
	timer_init(&file->gathering, loop, send_batch, file);
	*out = file;
	return 0;
}

void record_file_free(struct record_file *file)
{
	if (!file)
		return;
	errands_stop(file->errands);
	hand_over(file);
	write_batch(file);
	take_outcome(file);
	if (file->waiting.records)
		log_error("call records that are lost: %zu",
		          json_array_size(file->waiting.records));
	json_decref(file->waiting.records);
	timer_stop(&file->gathering);
	switch_file(&file->writer, NULL);
	free(file);
}

int record_file_open(struct record_file *file, const char *path)
{
	int err = path && !file->errands ? errands_start(&file->errands, file->loop, "call-records")
	                                 : 0;

	if (err)
		return err;
	if (!str_replace(&file->waiting.path, path))
		return -ENOMEM;
	file->waiting.reopen = true;
	gather(file);
	return 0;
}

void record_file_add(struct record_file *file, json_t *record)
{
	enqueue(file, record);
	gather(file);
}

struct record_file_status record_file_status(const struct record_file *file)
{
	return file->status;
}
