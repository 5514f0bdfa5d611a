"""Making and measuring tones, with nothing but Python's own library."""
import array
import dataclasses
import math
import wave

AMPLITUDE = 12000
WINDOW_SECONDS = 0.01


def write_tone(path, pitch, seconds, rate=16000, channels=1):
    """Writes a 16-bit WAV file, and returns its path."""
    samples = (round(AMPLITUDE * math.sin(2 * math.pi * pitch * n / rate))
               for n in range(round(seconds * rate)))
    with wave.open(str(path), "wb") as file:
        file.setparams((channels, 2, rate, 0, "NONE", ""))
        file.writeframes(array.array("h", (s for s in samples for _ in range(channels))).tobytes())
    return path


@dataclasses.dataclass(frozen=True)
class Tone:
    """`seconds` runs from the first loud moment to the last; `loud` is the share that is."""

    pitch: float
    seconds: float
    loud: float

    def matches(self, pitch, seconds):
        """A codec takes a frame or two to rise and to fade."""
        return (abs(self.pitch - pitch) < pitch / 100 and abs(self.seconds - seconds) < 0.045
                and self.loud > 0.98)


def read_samples(path):
    """The rate and the samples of a 16-bit mono WAV file."""
    with wave.open(str(path)) as file:
        assert (file.getnchannels(), file.getsampwidth()) == (1, 2)
        return file.getframerate(), array.array("h", file.readframes(file.getnframes()))


def _pitch(samples, rate):
    """From the median time between upward crossings, each placed between its two samples."""
    crossings = [n + before / (before - after)
                 for n, (before, after) in enumerate(zip(samples, samples[1:]))
                 if before < 0 <= after]
    periods = sorted(later - earlier for earlier, later in zip(crossings, crossings[1:]))
    return rate / periods[len(periods) // 2]


def measure(path):
    """The one tone in a recording."""
    rate, samples = read_samples(path)
    size = round(WINDOW_SECONDS * rate)
    loud = [start for start in range(0, len(samples), size)
            if max(samples[start:start + size]) > AMPLITUDE / 4]
    if not loud:
        return Tone(0, 0, 0)
    first, end = loud[0], loud[-1] + size
    return Tone(_pitch(samples[first:end], rate), (end - first) / rate,
                len(loud) * size / (end - first))


def so_far(path):
    """The same, of a recording that is being made, whose header may not be whole."""
    try:
        return measure(path)
    except (wave.Error, EOFError):
        return Tone(0, 0, 0)
