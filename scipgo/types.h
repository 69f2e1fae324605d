// The types and constants of SCIP 10 that table.h needs, so that building takes no SCIP headers.
#pragma once

#include <stdint.h>
#include <stdio.h>

typedef int Code;          // SCIP_RETCODE
typedef unsigned int Bool; // SCIP_Bool
typedef unsigned int Enum; // any enumeration without negative members
typedef long long Long;    // SCIP_Longint
typedef const char Text;

typedef struct Scip SCIP;
typedef struct BMS_BlkMem BMS_BLKMEM;
typedef struct BMS_BufMem BMS_BUFMEM;
typedef struct SCIP_Branchrule SCIP_BRANCHRULE;
typedef struct SCIP_BranchruleData SCIP_BRANCHRULEDATA;
typedef struct SCIP_Cons SCIP_CONS;
typedef struct SCIP_ConsData SCIP_CONSDATA;
typedef struct SCIP_Conshdlr SCIP_CONSHDLR;
typedef struct SCIP_ConshdlrData SCIP_CONSHDLRDATA;
typedef struct SCIP_Datatree SCIP_DATATREE;
typedef struct SCIP_Event SCIP_EVENT;
typedef struct SCIP_EventData SCIP_EVENTDATA;
typedef struct SCIP_Eventhdlr SCIP_EVENTHDLR;
typedef struct SCIP_EventhdlrData SCIP_EVENTHDLRDATA;
typedef struct SCIP_Expr SCIP_EXPR;
typedef struct SCIP_Exprhdlr SCIP_EXPRHDLR;
typedef struct SCIP_HashMap SCIP_HASHMAP;
typedef struct SCIP_Heur SCIP_HEUR;
typedef struct SCIP_HeurData SCIP_HEURDATA;
typedef struct SCIP_LPi SCIP_LPI;
typedef struct SCIP_Messagehdlr SCIP_MESSAGEHDLR;
typedef struct SCIP_NlRow SCIP_NLROW;
typedef struct SCIP_Node SCIP_NODE;
typedef struct SCIP_Param SCIP_PARAM;
typedef struct SCIP_ParamData SCIP_PARAMDATA;
typedef struct SCIP_Presol SCIP_PRESOL;
typedef struct SCIP_PresolData SCIP_PRESOLDATA;
typedef struct SCIP_ProbData SCIP_PROBDATA;
typedef struct SCIP_Prop SCIP_PROP;
typedef struct SCIP_Rational SCIP_RATIONAL;
typedef struct SCIP_Reader SCIP_READER;
typedef struct SCIP_ReaderData SCIP_READERDATA;
typedef struct SCIP_Relax SCIP_RELAX;
typedef struct SCIP_RelaxData SCIP_RELAXDATA;
typedef struct SCIP_Row SCIP_ROW;
typedef struct SCIP_Sepa SCIP_SEPA;
typedef struct SCIP_SepaData SCIP_SEPADATA;
typedef struct SCIP_Sol SCIP_SOL;
typedef struct SCIP_SyncStore SCIP_SYNCSTORE;
typedef struct SCIP_Table SCIP_TABLE;
typedef struct SCIP_TableData SCIP_TABLEDATA;
typedef struct SCIP_Var SCIP_VAR;
typedef struct SYM_Graph SYM_GRAPH;

// Callbacks. One that is always passed as NULL has no parameter list of its own:
// Unused stands for it, and is compatible with any of them.
typedef Code Unused();
typedef Code ConshdlrcopyFn(SCIP*, SCIP_CONSHDLR*, Bool*);
typedef Code ConsfreeFn(SCIP*, SCIP_CONSHDLR*);
typedef Code ConsinitFn(SCIP*, SCIP_CONSHDLR*, SCIP_CONS**, int);
typedef ConsinitFn ConsexitFn, ConsinitpreFn, ConsexitpreFn, ConsinitsolFn;
typedef Code ConsexitsolFn(SCIP*, SCIP_CONSHDLR*, SCIP_CONS**, int, Bool);
typedef Code ConsinitlpFn(SCIP*, SCIP_CONSHDLR*, SCIP_CONS**, int, Bool*);
typedef Code ConsactiveFn(SCIP*, SCIP_CONSHDLR*, SCIP_CONS*);
typedef ConsactiveFn ConsdeactiveFn;
typedef Code ConsdeleteFn(SCIP*, SCIP_CONSHDLR*, SCIP_CONS*, SCIP_CONSDATA**);
typedef Code ConstransFn(SCIP*, SCIP_CONSHDLR*, SCIP_CONS*, SCIP_CONS**);
typedef Code ConsenfolpFn(SCIP*, SCIP_CONSHDLR*, SCIP_CONS**, int, int, Bool, Enum*);
typedef Code ConsenforelaxFn(SCIP*, SCIP_SOL*, SCIP_CONSHDLR*, SCIP_CONS**, int, int, Bool, Enum*);
typedef Code ConsenfopsFn(SCIP*, SCIP_CONSHDLR*, SCIP_CONS**, int, int, Bool, Bool, Enum*);
typedef Code ConscheckFn(SCIP*, SCIP_CONSHDLR*, SCIP_CONS**, int, SCIP_SOL*, Bool, Bool, Bool, Bool, Enum*);
typedef Code ConspropFn(SCIP*, SCIP_CONSHDLR*, SCIP_CONS**, int, int, int, Enum, Enum*);
typedef Code ConspresolFn(SCIP*, SCIP_CONSHDLR*, SCIP_CONS**, int, int, Enum, int, int, int, int, int, int, int, int,
                          int, int, int*, int*, int*, int*, int*, int*, int*, int*, int*, int*, Enum*);
typedef Code ConslockFn(SCIP*, SCIP_CONSHDLR*, SCIP_CONS*, Enum, int, int);
typedef Code ConsprintFn(SCIP*, SCIP_CONSHDLR*, SCIP_CONS*, FILE*);
typedef Code ConscopyFn(SCIP*, SCIP_CONS**, Text*, SCIP*, SCIP_CONSHDLR*, SCIP_CONS*, SCIP_HASHMAP*, SCIP_HASHMAP*, Bool,
                        Bool, Bool, Bool, Bool, Bool, Bool, Bool, Bool, Bool, Bool, Bool*);
typedef Code ConsparseFn(SCIP*, SCIP_CONSHDLR*, SCIP_CONS**, Text*, Text*, Bool, Bool, Bool, Bool, Bool, Bool, Bool, Bool,
                         Bool, Bool, Bool*);
typedef Code ConsgetvarsFn(SCIP*, SCIP_CONSHDLR*, SCIP_CONS*, SCIP_VAR**, int, Bool*);
typedef Code ConsgetnvarsFn(SCIP*, SCIP_CONSHDLR*, SCIP_CONS*, int*, Bool*);
typedef Code ConsgetpermsymgraphFn(SCIP*, SCIP_CONSHDLR*, SCIP_CONS*, SYM_GRAPH*, Bool*);
typedef ConsgetpermsymgraphFn ConsgetsignedpermsymgraphFn;
typedef Code PresolexecFn(SCIP*, SCIP_PRESOL*, int, Enum, int, int, int, int, int, int, int, int, int, int, int*, int*, int*, int*,
                          int*, int*, int*, int*, int*, int*, Enum*);
typedef Code SepaexeclpFn(SCIP*, SCIP_SEPA*, Enum*, Bool, int);
typedef Code BranchexeclpFn(SCIP*, SCIP_BRANCHRULE*, Bool, Enum*);
typedef Code HeurexecFn(SCIP*, SCIP_HEUR*, Enum, Bool, Enum*);
typedef Code RelaxexecFn(SCIP*, SCIP_RELAX*, double*, Enum*);
typedef Code ReaderreadFn(SCIP*, SCIP_READER*, Text*, Enum*);
typedef Code ReaderwriteFn(SCIP*, SCIP_READER*, FILE*, Text*, Text*, SCIP_PROBDATA*, Bool, int, double, double, SCIP_RATIONAL*,
                           SCIP_RATIONAL*, SCIP_VAR**, int, int, int, int, int, SCIP_VAR**, int, int, SCIP_CONS**, int, int, int,
                           Bool, Enum*);
typedef Code TableoutputFn(SCIP*, SCIP_TABLE*, FILE*);
typedef Code TablefreeFn(SCIP*, SCIP_TABLE*);
typedef Code EventinitFn(SCIP*, SCIP_EVENTHDLR*);
typedef Code EventexecFn(SCIP*, SCIP_EVENTHDLR*, SCIP_EVENT*, SCIP_EVENTDATA*);
typedef void ErrorprintingFn(void*, FILE*, Text*);
typedef Unused Expr_ownercreateFn, ParamchgdFn, SepaexecsolFn, ConsrespropFn, TablecopyFn, TableinitFn, TableexitFn,
    TableinitsolFn, TableexitsolFn, TablecollectFn;

// CONSTANT(name without SCIP_, value) becomes kNAME here, and an assertion under scipheaders.
#define CONSTANTS \
  CONSTANT(OKAY, 1) CONSTANT(ERROR, 0) CONSTANT(NOMEMORY, -1) CONSTANT(READERROR, -2) CONSTANT(WRITEERROR, -3) \
  CONSTANT(NOFILE, -4) CONSTANT(FILECREATEERROR, -5) CONSTANT(LPERROR, -6) CONSTANT(NOPROBLEM, -7) \
  CONSTANT(INVALIDCALL, -8) CONSTANT(INVALIDDATA, -9) CONSTANT(PLUGINNOTFOUND, -11) \
  CONSTANT(PARAMETERUNKNOWN, -12) CONSTANT(PARAMETERWRONGTYPE, -13) CONSTANT(PARAMETERWRONGVAL, -14) \
  CONSTANT(DIDNOTRUN, 1) CONSTANT(DIDNOTFIND, 3) CONSTANT(FEASIBLE, 4) CONSTANT(INFEASIBLE, 5) CONSTANT(CUTOFF, 7) \
  CONSTANT(SEPARATED, 8) CONSTANT(REDUCEDDOM, 10) CONSTANT(BRANCHED, 13) CONSTANT(SOLVELP, 14) \
  CONSTANT(FOUNDSOL, 15) CONSTANT(SUCCESS, 17) CONSTANT(DELAYNODE, 18) \
  CONSTANT(STAGE_PROBLEM, 1) CONSTANT(STAGE_TRANSFORMING, 2) CONSTANT(STAGE_TRANSFORMED, 3) CONSTANT(STAGE_PRESOLVING, 5) \
  CONSTANT(STAGE_PRESOLVED, 7) CONSTANT(SOLTYPE_HEUR, 1) CONSTANT(STATUS_UNKNOWN, 0) CONSTANT(EVENTTYPE_VARADDED, 0x1) \
  CONSTANT(STAGE_INITSOLVE, 8) CONSTANT(STAGE_SOLVING, 9) CONSTANT(STAGE_SOLVED, 10) \
  CONSTANT(STATUS_OPTIMAL, 1) CONSTANT(STATUS_INFEASIBLE, 2) CONSTANT(BOUNDTYPE_LOWER, 0) CONSTANT(BOUNDTYPE_UPPER, 1) \
  CONSTANT(STATUS_UNBOUNDED, 3) CONSTANT(STATUS_INFORUNBD, 4) CONSTANT(STATUS_USERINTERRUPT, 10) \
  CONSTANT(STATUS_TERMINATE, 11) CONSTANT(STATUS_NODELIMIT, 20) CONSTANT(STATUS_TOTALNODELIMIT, 21) \
  CONSTANT(STATUS_STALLNODELIMIT, 22) CONSTANT(STATUS_TIMELIMIT, 23) CONSTANT(STATUS_MEMLIMIT, 24) \
  CONSTANT(STATUS_GAPLIMIT, 25) CONSTANT(STATUS_PRIMALLIMIT, 26) CONSTANT(STATUS_DUALLIMIT, 27) \
  CONSTANT(STATUS_SOLLIMIT, 28) CONSTANT(STATUS_BESTSOLLIMIT, 29) CONSTANT(STATUS_RESTARTLIMIT, 30) \
  CONSTANT(VARTYPE_BINARY, 0) CONSTANT(VARTYPE_INTEGER, 1) CONSTANT(VARTYPE_CONTINUOUS, 3) \
  CONSTANT(OBJSENSE_MAXIMIZE, -1) CONSTANT(OBJSEN_MINIMIZE, 1) \
  CONSTANT(LOCKTYPE_MODEL, 0) CONSTANT(LPSOLSTAT_OPTIMAL, 1) CONSTANT(LPSOLSTAT_UNBOUNDEDRAY, 3) \
  CONSTANT(LPPAR_FEASTOL, 6) CONSTANT(LPPAR_DUALFEASTOL, 7) CONSTANT(LPPAR_LPITLIM, 10) \
  CONSTANT(PARAMTYPE_BOOL, 0) CONSTANT(PARAMTYPE_INT, 1) CONSTANT(PARAMTYPE_LONGINT, 2) CONSTANT(PARAMTYPE_REAL, 3) \
  CONSTANT(PARAMTYPE_CHAR, 4) CONSTANT(PARAMTYPE_STRING, 5) CONSTANT(PARAMSETTING_FAST, 2) CONSTANT(VERBLEVEL_NORMAL, 3) \
  CONSTANT(EXPRCURV_UNKNOWN, 0) CONSTANT(EXPRCURV_CONCAVE, 2) \
  CONSTANT(PRESOLTIMING_FAST, 0x4) CONSTANT(PROPTIMING_BEFORELP, 0x1) \
  CONSTANT(HEURTIMING_BEFORENODE, 0x1) CONSTANT(HEURTIMING_DURINGLPLOOP, 0x2) CONSTANT(HEURTIMING_AFTERLPNODE, 0x8) \
  CONSTANT(EVENTTYPE_PRESOLVEROUND, 0x40000) CONSTANT(EVENTTYPE_NODEFOCUSED, 0x80000) CONSTANT(EVENTTYPE_NODESOLVED, 0x700000) \
  CONSTANT(EVENTTYPE_DUALBOUNDIMPROVED, 0x1000000) CONSTANT(EVENTTYPE_BESTSOLFOUND, 0x10000000)

#define CONSTANT(name, value) k##name = value,
enum { CONSTANTS };
#undef CONSTANT
