{
  'variables': {
    'kernel_sources': ['<!@(node -p "require(\'./native/sources.json\').perInstructionSet.join(\' \')")'],
    'common_sources': ['<!@(node -p "require(\'./native/sources.json\').common.join(\' \')")'],
    # Users' compilers may know warnings that ours do not, so only CI makes them errors.
    'strict%': '<!(node -p "process.env.COLLAPSAR_WERROR ? 1 : 0")',
  },
  'target_defaults': {
    'include_dirs': ['native'],
    'cflags!': ['-fno-exceptions'],
    'cflags_cc!': ['-fno-exceptions'],
    # A fused multiply-add would round differently from the TypeScript twins.
    'cflags': ['-O3', '-ffp-contract=off', '-fno-math-errno', '-fvisibility=hidden', '-Wall', '-Wextra'],
    'xcode_settings': {
      'CLANG_CXX_LANGUAGE_STANDARD': 'c++17',
      'GCC_ENABLE_CPP_EXCEPTIONS': 'YES',
      'GCC_SYMBOLS_PRIVATE_EXTERN': 'YES',
      'MACOSX_DEPLOYMENT_TARGET': '11.0',
      'OTHER_CFLAGS': ['-O3', '-ffp-contract=off'],
    },
    'msvs_settings': {
      'VCCLCompilerTool': {'ExceptionHandling': 1, 'AdditionalOptions': ['/fp:precise', '/utf-8']},
    },
    'conditions': [
      ['strict==1', {'cflags': ['-Werror']}],
      ['OS=="win"', {'defines!': ['_HAS_EXCEPTIONS=0'], 'defines': ['_HAS_EXCEPTIONS=1']}],
    ],
  },
  'targets': [
    {
      'target_name': 'collapsar',
      'sources': ['<@(common_sources)', '<@(kernel_sources)'],
      'include_dirs': ['<!(node -p "require(\'node-addon-api\').include_dir")'],
      'defines': [
        'NAPI_VERSION=8',
        'NAPI_CPP_EXCEPTIONS',
        'NODE_ADDON_API_CPP_EXCEPTIONS_ALL',
        'NODE_API_NO_EXTERNAL_BUFFERS_ALLOWED',
        'NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS',
      ],
      'conditions': [['target_arch=="x64"', {'dependencies': ['avx2', 'avx512']}]],
    },
  ],
  'conditions': [
    ['target_arch=="x64"', {
      'targets': [
        {
          'target_name': 'avx2',
          'type': 'static_library',
          'sources': ['<@(kernel_sources)'],
          'defines': ['COLLAPSAR_AVX2'],
          'cflags': ['-fPIC', '-mavx2'],
          'xcode_settings': {'OTHER_CFLAGS': ['-mavx2']},
          'msvs_settings': {'VCCLCompilerTool': {'AdditionalOptions': ['/arch:AVX2']}},
        },
        {
          'target_name': 'avx512',
          'type': 'static_library',
          'sources': ['<@(kernel_sources)'],
          'defines': ['COLLAPSAR_AVX512'],
          'cflags': ['-fPIC', '-mavx512f', '-mavx512bw', '-mavx512dq', '-mavx512vl'],
          'xcode_settings': {'OTHER_CFLAGS': ['-mavx512f', '-mavx512bw', '-mavx512dq', '-mavx512vl']},
          'msvs_settings': {'VCCLCompilerTool': {'AdditionalOptions': ['/arch:AVX512']}},
        },
      ],
    }],
  ],
}
