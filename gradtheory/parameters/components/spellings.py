"""Spellings that `chemicals` lacks, or takes for something else, with the CAS numbers that they stand for."""

import re


def squash(name: str) -> str:
    """Drop the letter case and the punctuation, in which spellings of one name differ."""
    return re.sub(r"[-\s_.,()\[\]]", "", name.lower())


# ASHRAE Standard 34 numbers of pure fluids, squashed.
REFRIGERANTS = {
    "11": "75-69-4", "12": "75-71-8", "13": "75-72-9", "13b1": "75-63-8", "13i1": "2314-97-8", "14": "75-73-0",
    "20": "67-66-3", "21": "75-43-4", "22": "75-45-6", "23": "75-46-7", "30": "75-09-2", "32": "75-10-5",
    "40": "74-87-3", "41": "593-53-3", "50": "74-82-8", "113": "76-13-1", "114": "76-14-2", "115": "76-15-3",
    "116": "76-16-4", "123": "306-83-2", "124": "2837-89-0", "125": "354-33-6", "134": "359-35-3",
    "134a": "811-97-2", "141b": "1717-00-6", "142b": "75-68-3", "143a": "420-46-2", "150": "107-06-2",
    "152a": "75-37-6", "160": "75-00-3", "161": "353-36-6", "170": "74-84-0", "e170": "115-10-6", "218": "76-19-7",
    "227ea": "431-89-0", "236ea": "431-63-0", "236fa": "690-39-1", "245ca": "679-86-7", "245fa": "460-73-1",
    "c270": "75-19-4", "290": "74-98-6", "c318": "115-25-3", "365mfc": "406-58-6", "600": "106-97-8",
    "600a": "75-28-5", "601": "109-66-0", "601a": "78-78-4", "610": "60-29-7", "611": "107-31-3", "702": "1333-74-0",
    "704": "7440-59-7", "717": "7664-41-7", "718": "7732-18-5", "720": "7440-01-9", "728": "7727-37-9",
    "732": "7782-44-7", "740": "7440-37-1", "744": "124-38-9", "744a": "10024-97-2", "764": "7446-09-5",
    "1123": "359-11-5", "1132a": "75-38-7", "1150": "74-85-1", "1216": "116-15-4", "1233zde": "102687-65-0",
    "1233zd": "102687-65-0", "1234yf": "754-12-1", "1234zee": "29118-24-9", "1234ze": "29118-24-9",
    "1234zez": "29118-25-0", "1243zf": "677-21-4", "1270": "115-07-1", "1336mzzz": "692-49-9",
    "1336mzze": "66711-86-2", "1130e": "156-60-5", "1132e": "1630-78-0", "1224ydz": "111512-60-8", "e143a": "421-14-7",
    "702p": "1333-74-0p", "10": "56-23-5", "140a": "71-55-6", "630": "74-89-5", "631": "75-04-7", "1140": "75-01-4",
    "244bb": "421-73-8", "1233xf": "2730-62-3",
}  # fmt: skip

# As in CoolProp, a letter after the CAS number marks a spin isomer.
_ISOTOPES_AND_SPIN_ISOMERS = {
    "7440-59-7": "helium-4 He4 4He", "14762-55-1": "helium-3 He3 3He", "7440-37-1": "argon-40 Ar40 40Ar",
    "1333-74-0": "normal-hydrogen n-hydrogen normal-H2 protium", "7782-39-0": "normal-deuterium n-deuterium",
    "1333-74-0p": "parahydrogen p-hydrogen para-H2 parahyd 1333-74-0p", "7789-20-0": "heavy-water",
    "1333-74-0o": "orthohydrogen o-hydrogen ortho-H2 orthohyd 1333-74-0o",
}  # fmt: skip

_EVERYDAY = {
    "75-28-5": "i-C4 iso-C4 i-C4H10", "78-78-4": "i-C5 iso-C5 i-C5H12", "463-82-1": "neo-C5", "107-83-5": "i-C6",
    "540-84-1": "isooctane i-octane", "56-81-5": "glycerin glycerine", "107-21-1": "monoethylene-glycol",
    "10024-97-2": "laughing-gas", "7732-18-5": "steam light-water distilled-water deionized-water deionised-water",
    "74-82-8": "marsh-gas", "544-76-3": "cetane", "64-19-7": "glacial-acetic-acid CH3COOH", "115-10-6": "CH3OCH3",
    "67-64-1": "(CH3)2CO CH3COCH3", "67-63-0": "isopropanol isopropyl-alcohol",
    "64-17-5": "ethyl-alcohol EtOH", "67-56-1": "methyl-alcohol MeOH", "75-09-2": "methylene-chloride",
    "78-83-1": "isobutanol", "75-65-0": "tert-butanol t-butanol", "78-92-2": "sec-butanol",
    "78-93-3": "methyl-ethyl-ketone", "872-50-4": "N-methylpyrrolidone", "68-12-2": "dimethylformamide",
    "141-43-5": "monoethanolamine", "105-59-9": "methyldiethanolamine", "119-64-2": "tetralin",
    "7783-06-4": "hydrogen-sulphide", "7446-09-5": "sulphur-dioxide", "7664-93-9": "sulphuric-acid",
    "2551-62-4": "sulphur-hexafluoride", "7647-01-0": "hydrogen-chloride", "57-55-6": "propylene-glycol",
    "421-73-8": "2-chloro-1,1,1,2-tetrafluoropropane",
    "2730-62-3": "2-chloro-3,3,3-trifluoropropene 2-chloro-3,3,3-trifluoro-1-propene",
}  # fmt: skip

_COOLPROP = {
    "57-55-6": "PGLYCOL", "75-19-4": "CYCLOPRO", "78-78-4": "ipentane",
    "95-47-6": "oXylene OC8H10", "100-41-4": "EBENZENE", "106-98-9": "1Butene", "106-97-8": "nButane",
    "106-42-3": "pXylene PC8H10", "107-83-5": "Isohexane ihexane", "107-46-0": "MM", "107-52-8": "MD4M",
    "107-51-7": "MDM", "108-38-3": "mXylene MC8H10", "109-66-0": "nPentane", "110-54-3": "nHexane",
    "110-82-7": "CYCLOHEX", "111-65-9": "nOctane", "112-40-3": "nDodecane", "112-61-8": "METHYLSTEARATE MSTEARAT",
    "112-62-9": "METHYLOLEATE MOLEATE", "112-63-0": "METHYLLINOLEATE MLINOLEA", "112-39-0": "METHYLPALMITATE MPALMITA",
    "115-11-7": "IBUTENE", "115-07-1": "PROPYLEN", "124-38-9": "carbondioxide", "141-62-8": "MD2M", "141-63-9": "MD3M",
    "142-82-5": "nHeptane", "156-60-5": "trans-12-dichloroethene", "287-92-3": "CYCLOPEN",
    "301-00-8": "METHYLLINOLENATE MLINOLEN", "355-25-9": "n-Perfluorobutane", "421-14-7": "HFE143m",
    "463-82-1": "neopentn", "463-58-1": "CARBONYLSULFIDE", "540-97-6": "D6", "541-02-6": "D5", "556-67-2": "D4",
    "590-18-1": "C2BUTENE", "624-64-6": "T2BUTENE", "630-08-0": "CARBONMONOXIDE", "756-13-8": "Novec649 Novec1230",
    "1630-78-0": "trans-1,2-difluoroethene", "2551-62-4": "SULFURHEXAFLUORIDE", "7446-09-5": "SULFURDIOXIDE",
    "7647-01-0": "HCL", "7783-06-4": "HYDROGENSULFIDE", "10024-97-2": "NITROUSOXIDE",
    "66711-86-2": "(E)-1,1,1,4,4,4-HEXAFLUORO-2-BUTENE",
}  # fmt: skip

_REFPROP = {
    "108-87-2": "C1CC6", "1678-92-8": "C3CC6", "107-21-1": "EGLYCOL", "106-99-0": "13BUTADIENE", "107-00-6": "1BUTYNE",
    "109-67-1": "1PENTENE", "75-83-2": "22DIMETHYLBUTANE", "79-29-8": "23DIMETHYLBUTANE", "96-14-0": "3METHYLPENTANE",
}  # fmt: skip

# In other letters these are a radical, or a slip of the finger.
EXACT = {
    "n-H2": "1333-74-0", "nH2": "1333-74-0", "p-H2": "1333-74-0p", "pH2": "1333-74-0p", "o-H2": "1333-74-0o",
    "oH2": "1333-74-0o", "ISOBUTAN": "75-28-5",
}  # fmt: skip

_NEQSIM = {
    "64-17-5": "ethanolPVTsim", "67-56-1": "methanolPVTsim", "67-63-0": "i-propanol", "74-98-6": "propanePVTsim",
    "75-28-5": "i-butane", "75-19-4": "c-propane", "75-83-2": "22-dim-C4", "79-29-8": "23-dim-C4", "96-14-0": "3-m-C5",
    "96-37-7": "M-cy-C5", "104-72-3": "nC10-Benzene", "106-97-8": "nbutanePVTsim",
    "107-21-1": "MEGPVTsim18 MEGPVTsim19", "107-83-5": "2-m-C5", "108-08-7": "24-DM-C5", "108-87-2": "M-cy-C6",
    "110-82-7": "c-hexane", "287-92-3": "c-C5", "287-23-0": "c-C4", "291-64-5": "c-C7", "292-64-8": "c-C8",
    "293-55-0": "cy-C9", "463-82-1": "22-dim-C3", "464-06-2": "223-TM-C4", "526-73-8": "1.2.3-TM-Benzene",
    "538-68-1": "nC5-Benzene", "540-84-1": "224-TM-C5", "562-49-2": "33-DM-C5", "563-16-6": "33-DM-C6",
    "565-59-3": "23-DM-C5", "565-75-3": "234-TM-C5", "584-94-1": "2.3-DM-C6", "589-34-4": "3-M-C6",
    "589-43-5": "24-DM-C6", "589-81-1": "3-M-C7", "590-35-2": "22-DM-C5", "590-73-8": "22-DM-C6",
    "590-18-1": "cis-butene", "591-76-4": "2-M-C6", "592-13-2": "25-DM-C6", "592-27-8": "2-M-C7",
    "611-14-3": "o-E-toluene", "619-99-8": "3-E-C6", "624-29-3": "cis-14-DM-cy-C6", "624-64-6": "trans-butene",
    "638-04-0": "cis-13-DM-cy-C6", "822-50-4": "trans-12-DM-cy-C5", "1071-26-7": "2.2-DM-C7", "1072-05-5": "2.6-DM-C7",
    "1077-16-3": "nC6-Benzene", "1078-71-3": "nC7-Benzene", "1081-77-2": "nC9-Benzene",
    "1595-11-5": "1-butyl-2-methylbenzene", "1638-26-2": "11-DM-cy-C5", "1640-89-7": "E-cy-C5",
    "1678-97-3": "1.2.3-TMcyC6", "1678-93-9": "n-Bcychexane", "1758-88-9": "2-E-p-xylene",
    "1759-58-6": "trans-13-DM-cy-C5", "1795-21-7": "nC10-cy-C5", "1795-22-8": "nC14-cy-C5", "2189-60-8": "nC8-Benzene",
    "2207-01-4": "cis-12-DM-cy-C6", "2207-04-7": "trans-14-DM-cy-C6", "2216-33-3": "3-M-C8", "2216-34-4": "4-M-C8",
    "2234-75-5": "1.2.4-TMcyC6", "2452-99-5": "1.2-DM-cyC5", "2532-58-3": "cis-13-DM-cy-C5",
    "3073-66-3": "1.1.3-TM-cy-C6", "3221-61-2": "2-M-C8", "3875-51-2": "i-p-cy-C5", "4292-92-6": "Pent-CC6",
    "4516-69-2": "113-TM-cy-C5", "4850-28-6": "1.cis-2.trans-4-TMcyC5", "5634-30-0": "nC12-cy-C5",
    "6876-23-9": "trans-12-DM-cy-C6", "10544-50-0": "sulfur(S8)", "62198-98-5": "3-M-4.4-DE-heptane",
}  # fmt: skip

SPELLINGS = {
    squash(name): cas
    for table in (_ISOTOPES_AND_SPIN_ISOMERS, _EVERYDAY, _COOLPROP, _REFPROP, _NEQSIM)
    for cas, names in table.items()
    for name in names.split()
}
