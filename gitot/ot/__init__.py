"""Operations on tombstoned lists and fields, and the functions that transform them.

Pure: nothing here knows of XML, policy, Git or files.
"""
