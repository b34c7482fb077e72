#include <jni.h>

static jobject kept;

JNIEXPORT void JNICALL Java_programs_controller_RunningFrame_keep(JNIEnv *env, jclass owner, jobject cell) {
  kept = (*env)->NewGlobalRef(env, cell);
}

JNIEXPORT void JNICALL Java_programs_controller_RunningFrame_negateKept(JNIEnv *env, jclass owner) {
  jfieldID value = (*env)->GetFieldID(env, (*env)->GetObjectClass(env, kept), "value", "I");
  (*env)->SetIntField(env, kept, value, -(*env)->GetIntField(env, kept, value));
}
