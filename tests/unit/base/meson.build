foreach name : []
  test('base/' + name, executable('test_' + name, 'test_' + name + '.c', dependencies: [base, cmocka]))
endforeach
