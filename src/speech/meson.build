speech = dependency('', required: false)
speech_deps = [base, wire]
foreach name : ['opencore-amrwb', 'vo-amrwbenc', 'spandsp', 'speexdsp', 'sndfile']
  library = dependency(name, required: get_option('speech'), include_type: 'system')
  if not library.found()
    subdir_done()
  endif
  speech_deps += library
endforeach

alsa = dependency('alsa', required: get_option('alsa'), include_type: 'system')
speech_deps += [alsa, cc.find_library('m')]
speech = declare_dependency(
  dependencies: speech_deps,
  link_with: static_library('speech',
    'amr_wb_coder.c', 'coder.c', 'format.c', 'g711_coder.c', 'jitter.c', 'mixer.c', 'reorder.c',
    'repacker.c', 'resampler.c', 'sound_file.c',
    alsa.found() ? 'device_alsa.c' : 'device_none.c',
    dependencies: speech_deps))
